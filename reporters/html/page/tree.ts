// The call trees. Before and after share each row, so they stay level and open and close together. Rows are
// siblings in the document whatever their depth, and exist only while their caller is open.

import type { Line, Row } from "../../flow/row.ts";
import { differenceOf } from "../../flow/text.ts";
import { waysToChanges } from "../../flow/ways.ts";
import type { Element, PageEvent } from "./browser.ts";
import { type Child, formatted, h, set } from "./dom.ts";

/** Rows that open by themselves: many to show changes, and a screenful otherwise. */
export const OPENED_ROWS = { forChanges: 300, forOthers: 24 };

export interface Place {
  row: Row;
  level: number;
  indent: number;
  callerFile: string | undefined;
}

export function treeOf(root: Row): Element {
  const isCompared = root.state !== "same";
  const tree = set(h("div.rows"), {
    role: "tree",
    "aria-label": isCompared ? "Before and after" : "Calls",
  });
  const places = new Map<Element, Place>();
  const levelOf = (item: Element | null): number => item ? places.get(item)!.level : 0;
  const isClosed = (item: Element): boolean => item.getAttribute("aria-expanded") === "false";

  function itemsUnder({ row, level, indent, callerFile }: Place): Element[] {
    const inner = {
      level: level + 1,
      indent: row.fold ? indent : indent + 1,
      callerFile: (row.after ?? row.before)?.file ?? callerFile,
    };
    return (row.rows ?? [{ state: "same", fold: "too large for this report", rows: [] } as Row]).map(
      (row) => {
        const item = itemOf({ row, ...inner }, isCompared);
        places.set(item, { row, ...inner });
        item.addEventListener("click", () => {
          focus(item);
          if (isClosed(item)) open(item);
          else close(item);
        });
        return item;
      },
    );
  }

  function open(item: Element): Element[] {
    const items = itemsUnder(places.get(item)!);
    set(item, { "aria-expanded": "true" }).after(...items);
    return items;
  }

  function close(item: Element): void {
    if (item.getAttribute("aria-expanded")) set(item, { "aria-expanded": "false" });
    for (let next; levelOf(next = item.nextElementSibling) > levelOf(item);) {
      places.delete(next!);
      next!.remove();
    }
  }

  function focus(item: Element | null): void {
    if (!item) return;
    tree.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
    set(item, { tabindex: 0 }).focus();
  }

  function onKey(event: PageEvent): void {
    const item = event.target;
    if (!places.has(item) || event.altKey || event.metaKey || event.ctrlKey) return;
    const { previousElementSibling: above, nextElementSibling: below } = item;
    let caller = above;
    while (levelOf(caller) >= levelOf(item)) caller = caller!.previousElementSibling;
    const isOpen = levelOf(below) > levelOf(item);
    const actions: Record<string, () => unknown> = {
      ArrowDown: () => focus(below),
      ArrowUp: () => focus(above),
      ArrowRight: () => isClosed(item) ? open(item) : isOpen && focus(below),
      ArrowLeft: () => isOpen ? close(item) : focus(caller),
      Home: () => focus(tree.firstElementChild),
      End: () => focus(tree.lastElementChild),
      Enter: () => item.click(),
      " ": () => item.click(),
    };
    if (!actions[event.key]) return;
    event.preventDefault();
    actions[event.key]!();
  }

  const top = itemsUnder({ row: root, level: 0, indent: -1, callerFile: undefined });
  tree.append(...top);
  const ways = waysToChanges(root);
  for (const pending = top.toReversed(); pending.length > 0 && places.size < OPENED_ROWS.forChanges;) {
    const item = pending.pop()!;
    if (ways.delete(places.get(item)!.row)) pending.push(...open(item).reverse());
  }
  // This also meets the rows that it adds, level after level.
  for (const [item, { row }] of places) {
    const isWorthOpening = row.rows && !row.fold && (!isCompared || row.state !== "same");
    if (isWorthOpening && isClosed(item) && places.size + row.rows!.length <= OPENED_ROWS.forOthers) {
      open(item);
    }
  }
  top[0]?.setAttribute("tabindex", "0");
  tree.addEventListener("keydown", onKey);
  return h(
    isCompared ? "div.tree.compared" : "div.tree",
    isCompared && h("div.sides", h("span", "Before"), h("span", "After")),
    top.length > 0 ? tree : h("p.nothing", "This test makes no traced calls."),
  );
}

export function itemOf({ row, level, indent, callerFile }: Place, isCompared: boolean): Element {
  const { state, before, after, fold } = row;
  const cell = (side: "before" | "after", line: Line | undefined, other: Line | undefined): Element => {
    if (!line && !fold) return h(`div.cell.${side}.blank`);
    const isMarked = state !== "same" && state !== "inside";
    const text = line
      ? tokensOf(line, state === "changed" ? other! : line, callerFile)
      : [h("span.quiet", `… ${fold}`)];
    const sign = isMarked && (side === "before" ? "−" : "+");
    return h(
      `div.cell.${side}${isMarked ? ".marked" : ""}`,
      h("span.sign", sign),
      h("span.twisty"),
      h("span.line", ...text),
    );
  };
  const item = h(
    `div.row.${state}`,
    isCompared && cell("before", before, after),
    cell("after", after, before),
  );
  item.style.setProperty("--indent", String(indent));
  if (row.rows?.length !== 0) set(item, { "aria-expanded": "false" });
  return set(item, { role: "treeitem", "aria-level": level, tabindex: -1 });
}

/** The line as a snapshot has it, with what differs from `other` picked out. */
export function tokensOf(line: Line, other: Line, callerFile: string | undefined): Child[] {
  const { kind, name, count, file, later, awaited, returned, throws, unfinished, args, result } = line;
  const tokens: [keyof Line, string, unknown, string][] = [
    ["count", "count", count, `${formatted(count ?? 1)}×`],
    ["later", "keyword", later, "later:"],
    ["joined", "keyword", line.joined, line.joined === 1 ? "joined:" : `joined ${line.joined}:`],
    ["resumed", "keyword", line.resumed, "resumed:"],
    ["awaited", "keyword", awaited || kind === "wait" && !returned, "await"],
    ["returned", "keyword", returned, "return"],
    ["name", kind === "function" ? "name" : "outside", name && kind !== "task", name],
    ["kind", "quiet", ["effect", "spy", "task"].includes(kind), `[${kind === "task" && name || kind}]`],
    ["kind", "quiet", kind === "repeat", "[loop]"],
    ["transaction", "keyword", line.transaction, `${line.transaction} transaction`],
    ["file", "quiet", file && file !== callerFile, `(${file})`],
    ["throws", "throws", throws, `throws ${throws}`],
    ["unfinished", "keyword", unfinished, "unfinished"],
    ["args", "value", args, `← ${args}`],
    ["result", "value", result, `→ ${result}`],
  ];
  return tokens.filter(([, , isThere]) => isThere)
    .flatMap(([field, style, , text]) => {
      if (line[field] === other[field]) return [" ", h(`span.${style}`, text)];
      if (field !== "name") return [" ", h(`mark.${style}`, text)];
      const [start, own, end] = differenceOf(name, other.name);
      return [" ", h(`span.${style}`, start, own !== "" && h("mark", own), end)];
    })
    .slice(1);
}
