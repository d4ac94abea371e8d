// The main pane: one cause, or one test.

import type { Row } from "../../flow/row.ts";
import { sequenceOf } from "../../flow/sequence.ts";
import type { Excerpt, PageData, PageEntry } from "../page_data.ts";
import type { Element } from "./browser.ts";
import { diagramOf } from "./diagram.ts";
import { button, type Child, fill, h, pagedList, prose, set, testCount } from "./dom.ts";
import { treeOf } from "./tree.ts";

export const MOST_EXCERPTS = 3;
export const MOST_ARMS = 50;

export function causeView(data: PageData, index: number): Child[] {
  const { changes, tests } = data.causes[index]!;
  const example = h("div");
  const show = (test: number): Element => {
    const entry = data.entries[test]!;
    return fill(example, flowView(data, entry, changes, h("span", "in ", h("b", entry.name))));
  };
  const picker: Element = pagedList(".picker", tests, 5, (test) => {
    const { name, file } = data.entries[test]!;
    const choice: Element = button(
      "",
      () => {
        picker.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", "false");
        set(choice, { "aria-pressed": "true" });
        show(test);
      },
      h("span", name),
      h("small", file),
    );
    return set(choice, { "aria-pressed": String(test === tests[0]) });
  });
  return [
    h("p.eyebrow", `Cause ${index + 1} of ${data.causes.length} · ${testCount(tests.length)}`),
    h("h2", ...prose(data.changes[changes[0]!]!.sentence)),
    changeList(data, changes.slice(1)),
    tests.length > 1 && picker,
    show(tests[0]!),
  ];
}

export function entryView(data: PageData, index: number, group: PageData["groups"][number]): Child[] {
  const entry = data.entries[index]!;
  const { file, name, message, changes = [] } = entry;
  return [
    h("p.eyebrow", h(`span.status.${group.id}`, group.title), name !== undefined && ` · ${file}`),
    h("h2", name ?? file),
    changes.length === 0 && h("p.advice", ...prose(group.advice.split("`"))),
    changeList(data, changes),
    !!message && h("pre.message", message),
    ...flowView(data, entry, changes),
  ];
}

/** For a run with nothing that needs attention. */
export function emptyView({ ok, headline, groups }: PageData): Child[] {
  const matched = groups.find(({ id }) => id === "matched")?.members.length;
  const [sign, advice] = !ok
    ? ["!", "No traced flow changed. The output of the run tells what failed."]
    : matched
    ? ["✓", `${testCount(matched)} made the same calls as recorded, in the same order.`]
    : ["∅", "Wrap a test in `traced()`, or trace them all with `tracelock test --all -u`."];
  return [
    h(
      "div.empty",
      h(ok && matched ? "div.seal.good" : "div.seal", sign),
      h("h2", headline),
      h("p", ...prose(advice.split("`"))),
    ),
  ];
}

export function changeList(data: PageData, changes: number[]): Child {
  return changes.length > 0
    && pagedList(".changes", changes, 6, (change) => h("span", ...prose(data.changes[change]!.sentence)));
}

export function flowView(data: PageData, entry: PageEntry, changes: number[], subject?: Element): Child[] {
  if (entry.flow === undefined) return [];
  const root = unpackRow(data, entry.flow);
  const excerpts = [...new Set(changes.map((change) => data.changes[change]!.excerpt))]
    .filter((excerpt) => excerpt !== undefined).slice(0, MOST_EXCERPTS);
  const own = new Set(entry.changes);
  const arms = changes.filter((change) => own.has(change))
    .flatMap((change) => data.changes[change]!.arm ?? []).slice(0, MOST_ARMS);
  const isUnchanged = root.state === "same" && own.size > 0;
  const sequence = sequenceOf(root, root.state === "same" ? 80 : 24, 120);
  return [
    arms.length > 0 && h("section", h("h3", "Branches entered"), treeOf({ state: "inside", rows: arms })),
    h("section", h("h3", isUnchanged ? "Unchanged calls " : "Calls ", subject), treeOf(root)),
    h("section", h("h3", "Sequence"), set(h("div.diagram", diagramOf(sequence)), { tabindex: 0 })),
    excerpts.length > 0
    && h("section", h("h3", "Source"), ...excerpts.map((at) => excerptView(data.excerpts[at]!))),
  ];
}

export function excerptView({ file, line, start, lines }: Excerpt): Element {
  const numbered = lines.map((text, index) =>
    set(h(start + index === line ? "span.here" : "span", `${text}\n`), { "data-line": start + index })
  );
  return h(
    "figure.excerpt",
    h("figcaption", `${file}:${line}`),
    lines.length > 0 && h("pre", h("code", ...numbered)),
  );
}

/** A row and all under it. Rows that were one object before they were packed are one again. */
export function unpackRow({ rows, lines }: PageData, position: number): Row {
  const unpacked = new Map<number, Row>();
  const rowAt = (position: number): Row => {
    const [state, before, after, , fold] = rows[position]!;
    if (!unpacked.has(position)) {
      unpacked.set(position, { state, before: lines[before ?? -1], after: lines[after ?? -1], fold });
    }
    return unpacked.get(position)!;
  };
  const root = rowAt(position);
  for (const [position, row] of unpacked) row.rows = rows[position]![3]?.map(rowAt);
  return root;
}
