// The list of causes and tests, and the search through it.

import type { PageData } from "../page_data.ts";
import type { Element } from "./browser.ts";
import {
  badgeOf,
  causeView,
  entryView,
  reachText,
  statusOf,
  violationHash,
  violationView,
} from "./detail.ts";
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
  isPassedOver?: boolean;
  items: Item[];
}

export function shelvesOf(data: PageData): Shelf[] {
  const sentences = data.changes.map(({ sentence, excerpt }) =>
    `${sentence.join("")} ${data.excerpts[excerpt ?? -1]?.file ?? ""}`.toLowerCase()
  );
  const names = data.entries.map(({ name = "", file, message = "" }) =>
    `${name} ${file} ${message}`.toLowerCase()
  );
  const violations = data.violations.map(({ id, rule, sentence, tests }, index): Item => ({
    hash: violationHash(id),
    texts: () => [`${rule} ${sentence.join("")}`.toLowerCase(), ...tests.map((test) => names[test]!)],
    label: () => [
      h("span", ...prose(sentence)),
      h("small", h("b.badge.rule", "rule"), testCount(tests.length)),
    ],
    view: () => violationView(data, index),
  }));
  const causes = data.causes.map((cause, index): Item => ({
    hash: `#cause-${encodeURIComponent(cause.id)}`,
    texts: () => [
      `${cause.impact} ${cause.sentence.join("")}`.toLowerCase(),
      ...cause.changes.map((change) => sentences[change]!),
      ...cause.tests.map((test) => names[test]!),
    ],
    label: () => [h("span", ...prose(cause.sentence)), h("small", badgeOf(cause), reachText(cause))],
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
  return [
    { id: "rules", title: "Broken rules", items: violations },
    { id: "causes", title: "Causes", items: causes },
    ...groups,
  ].filter(({ items }) => items.length > 0);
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

export function shelfView({ items, ...heading }: Shelf, isSearched: boolean): Element {
  const shelf = h(
    "details",
    h("summary", statusOf(heading), h("span.total", formatted(items.length))),
    pagedList("", items, 30, (item) => set(h("a", ...item.label()), { href: item.hash })),
  );
  // The rules and the causes already tell of these tests.
  return isSearched || !["violated", "drifted", "tolerated", "updated", "matched"].includes(heading.id)
    ? set(shelf, { open: "" })
    : shelf;
}
