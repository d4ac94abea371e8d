import type { Step } from "../reduce/trace.ts";
import { fileUnder, renderLine, subjectOf } from "../snapshot/line.ts";
import { alignSteps } from "./align.ts";
import { keyOf } from "./change.ts";
import { leadsTo, wayTo } from "./paths.ts";
import type { DiffRow } from "./tree_diff.ts";

/** How often each wanted call is shown as added, and as removed. */
const MOST_MENTIONS = 2;
/** The changed lines that are shown beside those. */
const MOST_OTHERS = 3;
const MOST_ALIGNED = 20_000;
/** Groups, tasks and transactions nest no deeper than this in any level that a person could read. */
const DEEPEST = 6;

interface Row extends DiffRow {
  /** The indices of the wanted calls that it shows or leads to. */
  mentions: number[];
  step: Step;
  file: string;
  /** The row of the group that it is in. */
  parent: Row | undefined;
}

/**
 * One level side by side, cut down to some calls and their neighbours.
 *
 * @param wanted Each call that must be shown, by the keys that it may have.
 */
export function levelRows(
  before: readonly Step[],
  after: readonly Step[],
  file: string,
  wanted: ReadonlySet<string>[],
): DiffRow[] {
  const rows = allRows(before, after, file, wanted);
  const kept = new Set<number>();
  const telling = new Map<Row, Set<number>>();
  const changed = [...rows.keys()].filter((index) => rows[index]!.kind !== "same");
  for (const wish of wanted.keys()) {
    const mentioning = [...rows.keys()].filter((index) => rows[index]!.mentions.includes(wish));
    const own = ["removed", "added"].flatMap((kind) =>
      mentioning.filter((index) => rows[index]!.kind === kind).slice(0, MOST_MENTIONS)
    );
    const distance = (index: number): number => Math.abs(index - ([...kept][0] ?? changed[0] ?? 0));
    for (
      const index of own.length > 0
        ? own
        : mentioning.sort((a, b) => distance(a) - distance(b)).slice(0, 1)
    ) {
      kept.add(index);
      telling.set(rows[index]!, new Set([...telling.get(rows[index]!) ?? [], wish]));
    }
  }
  const anchor = [...kept][0] ?? 0;
  const nearest = changed.filter((index) => !kept.has(index)).sort((a, b) =>
    Math.abs(a - anchor) - Math.abs(b - anchor)
  );
  for (const index of nearest.slice(0, MOST_OTHERS)) kept.add(index);
  for (const index of [...kept]) {
    for (const near of [index - 1, index + 1]) if (rows[near]?.kind === "same") kept.add(near);
  }
  const groups = new Set<Row>();
  for (const index of kept) for (let row = rows[index]!.parent; row; row = row.parent) groups.add(row);

  const shown: DiffRow[] = [];
  let skipped: Row[] = [];
  const close = (): void => {
    const [first] = skipped;
    const isSame = skipped.every(({ kind }) => kind === "same");
    if (skipped.length === 1) shown.push({ kind: first!.kind, depth: first!.depth, text: first!.text });
    else if (first) {
      shown.push({
        kind: "gap",
        depth: first.depth,
        text: `${skipped.length} ${isSame ? "unchanged" : "more"}`,
      });
    }
    skipped = [];
  };
  for (const [index, row] of rows.entries()) {
    if (!kept.has(index) && !groups.has(row)) skipped.push(row);
    else {
      close();
      shown.push({ kind: row.kind, depth: row.depth, text: row.text });
      if (!groups.has(row)) {
        shown.push(...rowsUnder(row, Array.from(telling.get(row) ?? [], (wish) => wanted[wish]!)));
      }
    }
  }
  close();
  return shown;
}

function allRows(
  before: readonly Step[],
  after: readonly Step[],
  file: string,
  wanted: ReadonlySet<string>[],
): Row[] {
  const rows: Row[] = [];
  const mentionsIn = (step: Step): number[] =>
    [...wanted.keys()].filter((wish) => wayTo([step], (call) => wanted[wish]!.has(keyOf(call)), isGroup));
  const add = (before: readonly Step[], after: readonly Step[], parent?: Row): void => {
    const depth = parent ? parent.depth + 1 : 0;
    for (const pair of alignSteps(before, after).take(MOST_ALIGNED)) {
      const step = (pair.after ?? pair.before)!;
      const kind = !pair.before ? "added" : !pair.after ? "removed" : "same";
      const isOpened = kind === "same" && pair.before!.hash !== step.hash && isGroup(subjectOf(step))
        && depth < DEEPEST;
      const mentions = mentionsIn(isOpened ? { ...subjectOf(step), steps: [] } : step);
      rows.push({ kind, depth, text: renderLine(step, file), mentions, step, file, parent });
      if (isOpened) add(subjectOf(pair.before!).steps, subjectOf(step).steps, rows.at(-1));
    }
  };
  add(before, after);
  // What the level does not call itself, it reaches through a helper.
  for (const [wish, keys] of wanted.entries()) {
    const leads = leadsTo([...before, ...after], keys);
    const isShown = (kind: string): boolean =>
      rows.some((row) => row.mentions.includes(wish) && [kind, "same"].includes(row.kind));
    for (const kind of ["removed", "added", "same"].filter((kind) => !isShown(kind))) {
      rows.find((row) => row.kind === kind && leads(row.step))?.mentions.push(wish);
      if (kind === "added" && rows.some((row) => row.mentions.includes(wish))) break;
    }
  }
  return rows;
}

/** The lines between a row and the wanted calls under it. A bare count says nothing without its group. */
function rowsUnder({ kind, depth, step, file }: Row, wanted: ReadonlySet<string>[]): DiffRow[] {
  const ways = wanted.flatMap((keys) => [wayTo([step], (call) => keys.has(keyOf(call))) ?? []]);
  const rows: DiffRow[] = [];
  const add = (parent: Step, level: number, file: string, ways: Step[][]): void => {
    const onWay = (step: Step): Step[][] => ways.filter((way) => way[level] === step);
    const isBare = subjectOf(parent).kind === "repeat" && level === 1;
    for (const [index, step] of subjectOf(parent).steps.entries()) {
      const further = onWay(step);
      if (further.length === 0 && !(isBare && index < 3)) continue;
      ways = ways.filter((way) => !further.includes(way));
      rows.push({ kind, depth: depth + level, text: renderLine(step, file) });
      if (level < 50) add(step, level + 1, fileUnder(step, file), further);
    }
  };
  add(step, 1, fileUnder(step, file), ways);
  return rows;
}

/** What stands between a function and its own calls. */
function isGroup(step: Step): boolean {
  return step.kind !== "function";
}
