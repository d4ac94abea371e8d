import type { Step } from "../reduce/trace.ts";
import { fileUnder, renderLine, subjectOf } from "../snapshot/line.ts";
import { type Aligned, alignSteps } from "./align.ts";

/** One line of a tree diff. */
export interface DiffRow {
  /** A `gap` stands for lines that are left out. */
  kind: "same" | "added" | "removed" | "gap";
  /** How far to indent it. */
  depth: number;
  /** As in a snapshot. */
  text: string;
  /** In an excerpt, the last line that its headline needs. A report that cuts it short keeps all up to here. */
  isNeeded?: true;
}

const MOST_ROWS = 200;
/** How many callers are shown above a change. */
const MOST_CALLERS = 4;
/** Levels looked into. The sentences tell of every change, so the picture need not. */
const MOST_LEVELS = 30_000;

interface Level {
  /** The line above this level, until it has been shown. */
  heading?: string | undefined;
  depth: number;
  file: string;
  items: Iterator<Aligned | string>;
  /** Unchanged lines, shown only if this level turns out to have a change that was not shown before. */
  context: DiffRow[];
  /** One of its own lines has been shown as added or removed. */
  hasChange?: boolean;
}

/** The changed lines of a tree, with their callers and neighbours. A change that recurs is shown once. */
export function treeDiff(before: readonly Step[], after: readonly Step[]): DiffRow[] {
  const rows: DiffRow[] = [];
  const seen = new Set<string>();
  const isNew = (key: string): boolean => !seen.has(key) && !!seen.add(key);
  const levels: Level[] = [{ depth: 0, file: "", items: align(before, after), context: [] }];

  for (
    let level = levels.at(-1);
    level && rows.length < MOST_ROWS && seen.size < MOST_LEVELS;
    level = levels.at(-1)
  ) {
    const { value: item, done } = level.items.next();
    const { file, context } = level;
    if (done) {
      levels.pop();
      if (level.hasChange) flush(level, rows);
    } else if (typeof item === "string") context.push({ kind: "gap", depth: 0, text: item });
    else if (item.before && item.after) {
      const text = renderLine(item.after, file);
      if (item.before.hash === item.after.hash) {
        context.push({
          kind: "same",
          depth: 0,
          text: subjectOf(item.after).kind === "repeat" ? `${text} …` : text,
        });
      } else if (isNew(`${item.before.hash} ${item.after.hash}`)) {
        const items = align(subjectOf(item.before).steps, subjectOf(item.after).steps);
        levels.push({ heading: text, depth: 0, file: fileUnder(item.after, file), items, context: [] });
      }
    } else {
      const [kind, step] = item.before ? ["removed", item.before] as const : ["added", item.after!] as const;
      const text = renderLine(step, file);
      if (level.heading !== undefined && seen.has(`${kind} ${text}`)) continue;
      seen.add(`${kind} ${text}`);
      reveal(levels, rows);
      level.hasChange = true;
      rows.push({ kind, depth: level.depth, text });
      // A bare count says nothing without its group.
      for (const inner of subjectOf(step).kind === "repeat" ? step.steps.slice(0, 3) : []) {
        rows.push({ kind, depth: level.depth + 1, text: renderLine(inner, file) });
      }
    }
  }
  if (levels.length > 0) rows.push({ kind: "gap", depth: 0, text: "and more" });
  return rows;
}

/** Shows the callers of the innermost level that have not been shown yet. */
function reveal(levels: Level[], rows: DiffRow[]): void {
  const lastShown = levels.findLastIndex(({ heading }) => heading === undefined);
  flush(levels[lastShown]!, rows);
  let { depth } = levels[lastShown]!;
  const hidden = levels.slice(lastShown + 1);
  const skipped = hidden.length > MOST_CALLERS + 1 ? hidden.length - MOST_CALLERS : 0;
  for (const [index, level] of hidden.entries()) {
    if (index === 1 && skipped > 0) rows.push({ kind: "gap", depth: depth++, text: `${skipped} callers` });
    const isShown = index === 0 || index > skipped;
    if (isShown) rows.push({ kind: "same", depth: depth++, text: level.heading! });
    else level.items = [].values();
    level.heading = undefined;
    level.depth = depth;
    // Neighbours matter beside the change itself, not beside each of its callers.
    if (level === hidden.at(-1)) flush(level, rows);
    else level.context.length = 0;
  }
}

function flush({ context, depth }: Level, rows: DiffRow[]): void {
  for (const row of context.splice(0).slice(-4)) rows.push({ ...row, depth });
}

/** One level side by side. A string stands for unchanged steps, and says how many. */
function* align(before: readonly Step[], after: readonly Step[]): Generator<Aligned | string> {
  let same: Step[] = [];
  let hasChanged = false;
  function* collapse(keepFirst: boolean, keepLast: boolean): Generator<Aligned | string> {
    const [start, end] = [keepFirst ? 1 : 0, same.length - (keepLast ? 1 : 0)];
    const parts = end - start > 1
      ? [...same.slice(0, start), `${end - start} unchanged`, ...same.slice(end)]
      : same;
    same = [];
    for (const part of parts) yield typeof part === "string" ? part : { before: part, after: part };
  }
  for (const pair of alignSteps(before, after)) {
    if (pair.before?.hash === pair.after?.hash) same.push(pair.before!);
    else {
      const isOwnLine = !pair.before || !pair.after;
      yield* collapse(hasChanged, isOwnLine);
      hasChanged = isOwnLine;
      yield pair;
    }
  }
  yield* collapse(hasChanged, false);
}
