// The list of causes and tests, and the search through it.

import type { PageData } from "../page_data.ts";
import type { Element } from "./browser.ts";
import { causeView, entryView } from "./detail.ts";
import { type Child, formatted, h, pagedList, prose, set, testCount } from "./dom.ts";

export interface Item {
  /** The fragment of its address. */
  hash: string;
  /** What it can be found by, in lower case. All the words of a search must be in one of these. */
  texts(): string[];
  label(): Child[];
  view(): Child[];
}

export interface Shelf {
  id: string;
  title: string;
  items: Item[];
}

export function shelvesOf(data: PageData): Shelf[] {
  const sentences = data.changes.map(({ sentence, excerpt }) =>
    `${sentence.join("")} ${data.excerpts[excerpt ?? -1]?.file ?? ""}`.toLowerCase()
  );
  const names = data.entries.map(({ name = "", file, message = "" }) =>
    `${name} ${file} ${message}`.toLowerCase()
  );
  const causes = data.causes.map(({ id, changes, tests }, index): Item => ({
    hash: `#cause-${encodeURIComponent(id)}`,
    texts: () => [...changes.map((change) => sentences[change]!), ...tests.map((test) => names[test]!)],
    label: () => [
      h("span", ...prose(data.changes[changes[0]!]!.sentence)),
      h("small", testCount(tests.length)),
    ],
    view: () => causeView(data, index),
  }));
  const groups = data.groups.map((group) => ({
    ...group,
    items: group.members.map((index): Item => {
      const { name, file, changes = [] } = data.entries[index]!;
      return {
        hash: `#${group.id}-${index}`,
        texts: () => [names[index]!, ...changes.map((change) => sentences[change]!)],
        label: () => [h("span", name ?? file), name !== undefined && h("small", file)],
        view: () => entryView(data, index, group),
      };
    }),
  }));
  return [{ id: "causes", title: "Causes", items: causes }, ...groups].filter(({ items }) =>
    items.length > 0
  );
}

/** The shelves with only the items that have every word of the query. */
export function search(shelves: Shelf[], query: string): Shelf[] {
  const words = query.toLowerCase().match(/\S+/g);
  if (!words) return shelves;
  const isMatch = (item: Item): boolean =>
    item.texts().some((text) => words.every((word) => text.includes(word)));
  return shelves.map((shelf) => ({ ...shelf, items: shelf.items.filter(isMatch) })).filter(({ items }) =>
    items.length > 0
  );
}

export function shelfView({ id, title, items }: Shelf, isSearched: boolean): Element {
  const shelf = h(
    "details",
    h("summary", h(`span.status.${id}`, title), h("span.total", formatted(items.length))),
    pagedList("", items, 30, (item) => set(h("a", ...item.label()), { href: item.hash })),
  );
  // The causes already tell of the tests that changed.
  return isSearched || !["drifted", "updated", "matched"].includes(id) ? set(shelf, { open: "" }) : shelf;
}
