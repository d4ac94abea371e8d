// The main pane: one cause, or one test.

import type { Row } from "../../flow/row.ts";
import { sequenceOf } from "../../flow/sequence.ts";
import type { Excerpt, PageCause, PageData, PageEntry } from "../page_data.ts";
import type { Element } from "./browser.ts";
import { diagramOf, scrollToChanges } from "./diagram.ts";
import { button, type Child, fill, h, pagedList, prose, set, testCount } from "./dom.ts";
import { treeOf } from "./tree.ts";

export const MOST_EXCERPTS = 3;
export const MOST_ARMS = 50;

export function causeView(data: PageData, index: number): Child[] {
  const cause = data.causes[index]!;
  const { sentence, changes, diff, tests } = cause;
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
        scrollToChanges(show(test));
      },
      h("span", name),
      h("small", file),
    );
    return set(choice, { "aria-pressed": String(test === tests[0]) });
  });
  return [
    h("p.eyebrow", badgeOf(cause), `Cause ${index + 1} of ${data.causes.length} · ${reachText(cause)}`),
    h("h2", ...prose(sentence)),
    changeList(data, changes.slice(1)),
    diff.length > 0 && h(
      "div.outline",
      ...diff.map(({ kind, depth, text }) =>
        outlineRow(`.${kind}`, depth, { added: "+", removed: "−", same: "", gap: "…" }[kind], text)
      ),
    ),
    // A lone test is named above its calls, if it has any to show.
    (tests.length > 1 || data.entries[tests[0]!]!.flow === undefined) && picker,
    show(tests[0]!),
  ];
}

export function badgeOf({ impact, standing }: PageCause): Element {
  return h(`b.badge.${impact}.${standing}`, impact);
}

export function reachText({ tests, standing }: PageCause): string {
  return testCount(tests.length)
    + (standing === "tolerated" || standing === "accepted" ? `, ${standing}` : "");
}

export function outlineRow(classes: string, depth: number, sign: string, ...text: Child[]): Element {
  const row = h(`div${classes}`, h("span.sign", sign), h("span", ...text));
  row.style.setProperty("--indent", String(depth));
  return row;
}

export function violationView(data: PageData, index: number): Child[] {
  const { rule, sentence, path, excerpt, tests } = data.violations[index]!;
  const calls = path.map(({ name, place }, depth) =>
    outlineRow(
      depth === path.length - 1 ? ".here" : "",
      depth,
      "",
      name,
      !!place && h("span.quiet", ` (${place})`),
    )
  );
  return [
    h(
      "p.eyebrow",
      h("b.badge.rule", "rule"),
      `Violation ${index + 1} of ${data.violations.length} · ${testCount(tests.length)}`,
    ),
    h("h2", ...prose(sentence)),
    h(
      "p.advice",
      "It breaks ",
      h("code", rule),
      ". Change the code, or write down an exception to the rule.",
    ),
    calls.length > 0 && h("section", h("h3", "Path of calls"), h("div.outline", ...calls)),
    excerpt !== undefined && h("section", h("h3", "Source"), excerptView(data.excerpts[excerpt]!)),
    h(
      "section",
      h("h3", "Tests that reach it"),
      pagedList(
        ".changes",
        tests,
        10,
        (test) => h("span", data.entries[test]!.name, " ", h("small", data.entries[test]!.file)),
      ),
    ),
  ];
}

export function violationHash(id: string): string {
  return `#rule-${encodeURIComponent(id)}`;
}

export function statusOf(
  { id, title, isPassedOver }: { id: string; title: string; isPassedOver?: boolean },
): Element {
  return h(`span.status.${isPassedOver ? "aside" : id}`, title);
}

export function entryView(data: PageData, index: number, group: PageData["groups"][number]): Child[] {
  const entry = data.entries[index]!;
  const { file, name, message, changes = [] } = entry;
  const broken = data.violations.filter(({ tests }) => tests.includes(index));
  return [
    h("p.eyebrow", statusOf(group), name !== undefined && ` · ${file}`),
    h("h2", name ?? file),
    changes.length === 0 && h("p.advice", ...prose(group.advice.split("`"))),
    broken.length > 0 && h(
      "ul.changes",
      ...broken.map(({ id, sentence }) =>
        h("li", set(h("a", ...prose(sentence)), { href: violationHash(id) }))
      ),
    ),
    changeList(data, changes),
    !!message && h("pre.message", message),
    ...flowView(data, entry, changes),
  ];
}

/** For a run with nothing that needs attention. */
export function emptyView({ ok, hasNotices, headline, groups, base }: PageData): Child[] {
  const matched = groups.find(({ id }) => id === "matched")?.members.length;
  const [sign, advice] = !ok
    ? ["!", "No traced flow changed. The output of the run tells what failed."]
    : matched
    ? [
      hasNotices ? "!" : "✓",
      `${testCount(matched)} made the same calls as ${base ? "at the base" : "recorded"}, in the same order.`,
    ]
    : base
    ? ["∅", "No test ran on both sides."]
    : ["∅", "Wrap a test in `traced()`, or trace them all with `tracelock test --all -u`."];
  return [
    h(
      "div.empty",
      h(ok && matched && !hasNotices ? "div.seal.good" : "div.seal", sign),
      h("h2", headline),
      h("p", ...prose(advice.split("`"))),
    ),
  ];
}

export function changeList(data: PageData, changes: number[]): Child {
  const grave = changes.filter((change) => data.changes[change]!.impact === "behaviour").length;
  return changes.length > 0 && pagedList(".changes", changes, Math.min(Math.max(6, grave), 100), (change) => {
    const { sentence, impact } = data.changes[change]!;
    return h("span", ...prose(sentence), " ", h("small", impact));
  });
}

export function flowView(data: PageData, entry: PageEntry, changes: number[], subject?: Element): Child[] {
  const excerpts = [...new Set(changes.map((change) => data.changes[change]!.excerpt))]
    .filter((excerpt) => excerpt !== undefined).slice(0, MOST_EXCERPTS);
  const source = excerpts.length > 0
    && h("section", h("h3", "Source"), ...excerpts.map((at) => excerptView(data.excerpts[at]!)));
  if (entry.flow === undefined) return [source];
  const root = unpackRow(data, entry.flow);
  const own = new Set(entry.changes);
  const arms = changes.filter((change) => own.has(change))
    .flatMap((change) => data.changes[change]!.arm ?? []).slice(0, MOST_ARMS);
  const isUnchanged = root.state === "same" && own.size > 0;
  const sequence = sequenceOf(root, root.state === "same" ? 80 : 24, 120);
  return [
    arms.length > 0 && h("section", h("h3", "Branches entered"), treeOf({ state: "inside", rows: arms })),
    h("section", h("h3", isUnchanged ? "Unchanged calls " : "Calls ", subject), treeOf(root)),
    h("section", h("h3", "Sequence"), set(h("div.diagram", diagramOf(sequence)), { tabindex: 0 })),
    source,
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
