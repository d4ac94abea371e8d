import { counted, type Step, stepSubject } from "../kit.ts";
import { shown } from "../wording.ts";
import { align, type Pair } from "./align.ts";
import type { Line, Row } from "./row.ts";

/** A query can be long, and the tree is the place to read all of it. */
const LONGEST_EFFECT = 2_000;

/** Rows of one level. The rest go under a fold. */
const PAGE = 100;
/** Unchanged rows kept on each side of a change. */
const CONTEXT = 2;
/** Rows spent on the changes of one test, beyond the room that it is given. */
const ROOM_FOR_CHANGES = 600;
/** A long way down to a change keeps its first and last callers, and loses the middle. */
const CALLERS = { first: 6, last: 6, fewestSkipped: 12 };
/** Levels searched for the ends of such ways, in one test. */
const MOST_SEARCHED = 200_000;

/** Merges traces into rows. A trace can unfold to any size, so only as many are made as there is room for. */
export class Merger {
  readonly #rows = new Map<string, Row>();
  /** What goes under each row that has not been filled yet. */
  readonly #unfilled = new WeakMap<Row, () => Pair[]>();
  #searched = 0;

  /** The row above the test's own calls. Changes get their rows first, then the other calls from the top down. */
  merge(before: readonly Step[], after: readonly Step[], room: number): Row {
    const isSame = before.length === after.length && before.every(({ hash }, i) => hash === after[i]!.hash);
    const root = this.#defer({ state: isSame ? "same" : "inside" }, () => align(before, after));
    const seen = new Set<Row>();
    const others: Row[] = [];
    const toChanges = [{ row: root, depth: 0 }];
    this.#searched = 0;
    for (let spent = 0; toChanges.length > 0 && spent < ROOM_FOR_CHANGES + room;) {
      const { row, depth } = toChanges.pop()!;
      if (seen.has(row)) continue;
      seen.add(row);
      const rows = this.#fill(row, depth);
      spent += rows.length;
      others.push(...rows.filter((row) => !leadsToChange(row)));
      toChanges.push(...rows.filter(leadsToChange).map((row) => ({ row, depth: depth + 1 })).reverse());
    }
    for (const row of others) {
      if (room <= 0) break;
      if (seen.has(row)) continue;
      seen.add(row);
      const rows = this.#fill(row, 0);
      room -= rows.length;
      others.push(...rows);
    }
    return root;
  }

  #defer(row: Row, pairs: () => Pair[]): Row {
    this.#unfilled.set(row, pairs);
    return row;
  }

  #fill(row: Row, depth: number): Row[] {
    if (row.rows) return row.rows;
    const pairs = this.#unfilled.get(row)!();
    this.#unfilled.delete(row);
    const shortcut = depth >= CALLERS.first ? this.#skipCallers(pairs) : undefined;
    return row.rows = shortcut ? [shortcut] : this.#page(pairs);
  }

  #page(pairs: Pair[]): Row[] {
    const hasChange = !pairs.every(isUnchanged);
    const rows: Row[] = [];
    let next = 0;
    while (next < pairs.length && rows.length < PAGE) {
      let end = next;
      while (hasChange && end < pairs.length && isUnchanged(pairs[end]!)) end++;
      const [from, to] = [next > 0 ? next + CONTEXT : next, end < pairs.length ? end - CONTEXT : end];
      const rowsOf = (from: number, to: number): Row[] =>
        pairs.slice(from, to).map((pair) => this.#rowOf(pair));
      end = Math.max(end, next + 1);
      if (to - from <= CONTEXT + 1) rows.push(...rowsOf(next, end));
      else {
        rows.push(...rowsOf(next, from), this.#fold(pairs.slice(from, to), "unchanged"), ...rowsOf(to, end));
      }
      next = end;
    }
    return next < pairs.length ? [...rows, this.#fold(pairs.slice(next), "more")] : rows;
  }

  #fold(pairs: Pair[], adjective: string): Row {
    const state = pairs.every(isUnchanged) ? "same" : "inside";
    return this.#defer({ state, fold: counted(pairs.length, `${adjective} step`) }, () => pairs);
  }

  /** A fold in place of many callers that have nothing new but the next one down. */
  #skipCallers(pairs: Pair[]): Row | undefined {
    const callers: Pair[] = [];
    for (let next; this.#searched < MOST_SEARCHED && (next = onlyWayDown(pairs)); pairs = pairsUnder(next)) {
      callers.push(next);
      this.#searched++;
    }
    const skipped = callers.length - CALLERS.last;
    if (skipped < CALLERS.fewestSkipped) return undefined;
    return { state: "inside", fold: counted(skipped, "caller"), rows: [this.#rowOf(callers[skipped]!)] };
  }

  #rowOf(pair: Pair): Row {
    const { before, after } = pair;
    const key = `${before?.hash} ${after?.hash}`;
    let row = this.#rows.get(key);
    if (row) return row;
    row = { state: stateOf(pair), before: before && lineOf(before), after: after && lineOf(after) };
    this.#rows.set(key, row);
    if (stepsUnder(before).length + stepsUnder(after).length === 0) row.rows = [];
    else this.#defer(row, () => pairsUnder(pair));
    return row;
  }
}

function leadsToChange({ state }: Row): boolean {
  return state === "inside" || state === "changed";
}

function isUnchanged({ before, after }: Pair): boolean {
  return before?.hash === after?.hash;
}

function stepsUnder(step: Step | undefined): readonly Step[] {
  return step ? stepSubject(step).steps : [];
}

function pairsUnder({ before, after }: Pair): Pair[] {
  return align(stepsUnder(before), stepsUnder(after));
}

function onlyWayDown(pairs: Pair[]): Pair | undefined {
  const [first, ...rest] = pairs.filter((pair) => !isUnchanged(pair));
  const isOnly = first
    && rest.every(({ before, after }) =>
      before?.hash === first.before?.hash && after?.hash === first.after?.hash
    );
  return isOnly && stateOf(first) === "inside" ? first : undefined;
}

function stateOf({ before, after }: Pair): Row["state"] {
  if (!before) return "added";
  if (!after) return "removed";
  if (before.hash === after.hash) return "same";
  const asIs = (text: string): string => text;
  return JSON.stringify(lineOf(before, asIs)) === JSON.stringify(lineOf(after, asIs)) ? "inside" : "changed";
}

function lineOf(step: Step, show: (text: string, most?: number) => string = shown): Line {
  const subject = stepSubject(step);
  const count = step.kind === "repeat" ? step.count : undefined;
  if (subject.kind === "repeat") return { kind: "repeat", name: "", count };
  if (subject.kind === "wait") {
    return subject.on === "return"
      ? { kind: "wait", name: "", count, returned: true }
      : { kind: "wait", name: show(subject.on === "joined" ? "(joined)" : subject.on), count };
  }
  const { kind, name, file, awaited, returned, later, unfinished, throws, args, result } = subject;
  return {
    kind,
    name: kind === "effect" ? show(name, LONGEST_EFFECT) : show(name),
    count,
    file: file ? show(file) : undefined,
    awaited: awaited || undefined,
    returned: returned || undefined,
    joined: subject.joined || undefined,
    resumed: subject.resumed || undefined,
    transaction: subject.transaction,
    later: later || undefined,
    unfinished: unfinished || undefined,
    throws: throws && show(throws),
    args: args && show(args),
    result: result && show(result),
  };
}
