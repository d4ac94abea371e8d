// A test's whole diff mixes all of its causes. An excerpt is drawn from one change, and has every name in it.

import { type Call, call, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import type { Cause, TestResult } from "../report/report.ts";
import { fileUnder, renderLine, subjectOf } from "../snapshot/line.ts";
import { type Callee, type Change, keyOf, partiesOf } from "./change.ts";
import { levelRows } from "./level_rows.ts";
import { leadsTo, wayTo } from "./paths.ts";
import { type Run, runsOf, total } from "./runs.ts";
import { evenOut } from "./timing/mod.ts";
import type { DiffRow } from "./tree_diff.ts";

/** How many changes are drawn: as many as a terminal lists for one cause. */
const MOST_DRAWN = 4;
/** Above the function that has changed, besides the test's own call. */
const MOST_CALLERS = 1;
/** Each way that a function ran on one side is held against so many on the other. */
const MOST_WAYS = 24;

/** Picks the test that shows a cause's first change most simply, and draws the first changes from it. */
export function illustrate(
  changes: readonly Change[],
  tests: readonly TestResult[],
): Required<Pick<Cause, "changes" | "diff" | "tests">> {
  const ownOf = (test: TestResult, { cause, impact }: Change): Change | undefined =>
    test.changes.find((change) => change.cause === cause && change.impact === impact);
  const lacking = new Set(tests.filter((test) => !ownOf(test, changes[0]!)));
  const sorted = tests.toSorted((a, b) => +lacking.has(a) - +lacking.has(b) || a.diff.length - b.diff.length);
  const [{ before, after, diff, changes: all }] = sorted as [TestResult];
  // Counts and values differ from test to test, and the sentences must agree with the picture.
  const own = changes.map((change) => ownOf(sorted[0]!, change));
  const drawn = own.filter((change) => change !== undefined);
  return {
    changes: changes.map((change, index) => own[index] ?? change),
    diff: before && after ? excerptOf(drawn, before, after, all) : diff,
    tests: sorted,
  };
}

/** @param all The test's other changes, which say what has been renamed. */
export function excerptOf(
  changes: readonly Change[],
  before: Trace,
  after: Trace,
  all: readonly Change[],
): DiffRow[] {
  const formerKeys = new Map(
    all.flatMap((change) => change.type === "renamed" ? [[keyOf(change.callee), keyOf(change.was)]] : []),
  );
  const artist = new Artist(...evenOut(before.steps, after.steps), formerKeys);
  const scenes = Map.groupBy(
    changes.slice(0, MOST_DRAWN).flatMap(scenesOf),
    ({ caller, subject }) => keyOf(subject ?? caller),
  );
  const excerpt = [...scenes.values()].flatMap((group) => {
    const rows = artist.draw(group);
    const isShown = (name: string): boolean => rows.some(({ text }) => text.includes(name));
    // Two changes of one function need not be in the same call of it.
    for (const scene of group.slice(1)) {
      if (!namesIn(scene.change).every(isShown)) rows.push(...artist.draw([scene]));
    }
    return rows;
  });
  const needed = changes[0] && excerpt[lastNeeded(changes[0], excerpt)];
  if (needed) needed.isNeeded = true;
  return excerpt;
}

/** Where the lines end that first show each name in a change, on each side that has one. */
function lastNeeded(change: Change, rows: readonly DiffRow[]): number {
  const names = [
    ...namesIn(change),
    ...partiesOf(change).map(({ name }) => name),
    ...change.type === "branch" ? [change.label] : [],
  ];
  return Math.max(...names.flatMap((name) => {
    const [removed, added, same] = ["removed", "added", "same"].map((kind) =>
      rows.findIndex((row) => row.kind === kind && row.text.includes(name))
    );
    return removed! >= 0 || added! >= 0 ? [removed!, added!] : [same!];
  }));
}

/** One place to look: the calls that `caller` makes, or the line of `subject` itself. */
interface Scene {
  change: Change;
  caller?: Callee | null;
  subject?: Callee;
}

function scenesOf(change: Change): Scene[] {
  if (change.type === "options") return [];
  if (change.type === "moved") return [{ change, caller: change.from }, { change, caller: change.caller }];
  return ["caller" in change ? { change, caller: change.caller } : { change, subject: change.callee }];
}

class Artist {
  constructor(
    readonly before: readonly Step[],
    readonly after: readonly Step[],
    readonly formerKeys: ReadonlyMap<string, string>,
  ) {}

  /** @param scenes All of one function. */
  draw(scenes: Scene[]): DiffRow[] {
    const [first] = scenes as [Scene];
    const callee = first.subject ?? first.caller!;
    const arms = scenes.flatMap(({ change }): DiffRow[] =>
      change.type === "branch"
        ? [{ kind: change.entered ? "added" : "removed", depth: 0, text: change.label }]
        : []
    );
    const changes = scenes.filter(({ change, subject }) => !subject && change.type !== "branch").map((
      { change },
    ) => change);
    const wanted = changes.flatMap((change) => this.#wantedBy(change));
    const levelOf = (before: readonly Step[] = [], after: readonly Step[] = []): DiffRow[] =>
      changes.length > 0 ? levelRows(before, after, callee?.file ?? "", wanted) : [];
    if (!callee) return levelOf(this.before, this.after);

    const [a, b] = first.subject
      ? this.#pairWith(first.change, callee)
      : this.#pairFor(changes, callee);
    const rows = this.#wayDown(a, b) ?? [{ kind: "same", depth: 0, text: renderLine(call(callee), "") }];
    const own = rows.pop()!;
    const hasOwnChange = a && b && scenes.some(({ subject }) => subject)
      && renderLine(a, "") !== renderLine(b, "");
    if (hasOwnChange) {
      rows.push(
        { ...own, kind: "removed", text: renderLine(a, "") },
        { ...own, kind: "added", text: renderLine(b, "") },
      );
    } else rows.push({ ...own, kind: a && b || changes.length === 0 ? "same" : a ? "removed" : "added" });
    return [
      ...rows,
      ...[...levelOf(a?.steps, b?.steps), ...arms].map((row) => ({
        ...row,
        depth: row.depth + own.depth + 1,
      })),
    ];
  }

  /** A call on each side that has the outcome or the value that a change speaks of. */
  #pairWith(change: Change, subject: Callee): (Call | undefined)[] {
    const field = change.type === "value" ? change.of : "throws";
    return (["was", "now"] as const).map((side) => {
      const ways = this.#waysOf(subject, side);
      return ways.find((way) => (way[field] ?? null) === Reflect.get(change, side)) ?? ways[0];
    });
  }

  /** Each call that a change names, by the keys that it has on the two sides. */
  #wantedBy(change: Change): Set<string>[] {
    return calleesIn(change).map((party) => new Set([keyOf(party), this.#formerKey(party)]));
  }

  /** The call of `caller` on each side that together bear out some changes, above all the first. */
  #pairFor(changes: Change[], caller: Callee): (Call | undefined)[] {
    const wanted = changes.map((change) => this.#wantedBy(change));
    const [was, now] = [this.#waysOf(caller, "was"), this.#waysOf(caller, "now")];
    const [olds, news] = [candidatesAmong(was, now, wanted), candidatesAmong(now, was, wanted)];
    const scoreOf = (old: Candidate, current: Candidate): number =>
      changes.reduce(
        (score, change, index) =>
          score
          + +bearsOut(change, old.runs[index]!, current.runs[index]!, wanted[index]![0])
            * (index === 0 ? 1000 : 100),
        (old.score + current.score) * 2 + likeness(old.way, current.way),
      );
    const pairs = olds.flatMap((old) =>
      news.map((current) => ({ pair: [old.way, current.way], score: scoreOf(old, current) }))
    );
    return pairs.reduce((best, next) => next.score > best.score ? next : best).pair;
  }

  #formerKey(callee: Callee): string {
    return this.formerKeys.get(keyOf(callee)) ?? keyOf(callee);
  }

  #waysOf(callee: Callee, side: "was" | "now"): Call[] {
    const key = side === "was" ? this.#formerKey(callee) : keyOf(callee);
    const ways = new Map<number, Call>();
    forEachCall(side === "was" ? this.before : this.after, (call) => {
      if (keyOf(call) === key) ways.set(call.hash, call);
    });
    return [...ways.values()];
  }

  /** The lines from the test down to a call. */
  #wayDown(a: Call | undefined, b: Call | undefined): DiffRow[] | undefined {
    const target = b ?? a;
    const way = target && wayTo(b ? this.after : this.before, (step) => step.hash === target.hash);
    if (!way) return undefined;
    const calls = way.map(subjectOf).filter(isCall);
    const skipped = Math.max(0, calls.length - MOST_CALLERS - 2);
    const shown = skipped > 1 ? calls.toSpliced(1, skipped) : calls;
    const rows = shown.map((step, index): DiffRow => ({
      kind: "same",
      depth: 0,
      text: renderLine(step, shown.slice(0, index).reduce((file, above) => fileUnder(above, file), "")),
    }));
    if (shown !== calls) rows.splice(1, 0, { kind: "gap", depth: 0, text: `${skipped} callers` });
    return rows.map((row, depth) => ({ ...row, depth }));
  }
}

/** All that a change's sentence names, but for callers. */
function calleesIn(change: Change): Callee[] {
  const callers = ["caller" in change && change.caller, change.type === "moved" && change.from];
  const repeated = "nPlusOne" in change && change.nPlusOne ? [change.nPlusOne.callee] : [];
  return [...partiesOf(change).filter((party) => !callers.includes(party)), ...repeated];
}

function namesIn(change: Change): string[] {
  const own = change.type === "outcome" || change.type === "value" ? [change.was, change.now] : [];
  return [...calleesIn(change).map(({ name }) => name), ...own.filter((text) => text !== null)];
}

interface Candidate {
  way: Call | undefined;
  /** For each change, its own calls of those that the change names. */
  runs: Run[][];
  score: number;
}

/** The most promising ways for each set of named calls that a way can make. */
function candidatesAmong(ways: Call[], others: Call[], wanted: Set<string>[][]): Candidate[] {
  if (ways.length === 0) return [{ way: undefined, runs: wanted.map(() => []), score: 0 }];
  const kept = new Set(others.map(({ hash }) => hash));
  const tests = (wanted[0] ?? []).map((keys) => leadsTo(ways, keys));
  const rated = ways.map((way): Candidate => {
    const all = runsOf(way.steps);
    const runs = wanted.map((named) => all.filter(({ call }) => named.some((keys) => keys.has(keyOf(call)))));
    return { way, runs, score: +tests.every((leads) => way.steps.some(leads)) * 2 + +!kept.has(way.hash) };
  }).sort((a, b) => b.score - a.score);
  const kinds = Map.groupBy(rated, ({ runs }) => runs.map(({ length }) => length > 0).join());
  return [...kinds.values()].flatMap((some) => some.slice(0, MOST_WAYS));
}

function bearsOut(
  change: Change,
  olds: Run[],
  news: Run[],
  callee: ReadonlySet<string> | undefined,
): boolean {
  const [was, now] = [olds, news].map((runs) =>
    total(runs.filter(({ call }) => callee?.has(keyOf(call))))
  ) as [number, number];
  if (change.type === "added") return was === 0 && now === change.times;
  if (change.type === "removed") return was > 0 && now === 0;
  if (change.type === "count") return was === change.was && now === change.now;
  const spell = (runs: Run[]): string =>
    runs.map(({ call, count }) => `${count} ${renderLine(call, "")}`).join();
  const isOfSameCalls = change.type === "reordered" || change.type === "awaiting";
  return spell(olds) !== spell(news) && (!isOfSameCalls || was === now && was > 0);
}

/** From 0 to 1. */
function likeness(a: Call | undefined, b: Call | undefined): number {
  const [olds, news] = [a, b].map((way) =>
    new Set(way?.steps.slice(0, 50).map((step) => renderLine(step, "")))
  );
  return olds!.intersection(news!).size / (olds!.union(news!).size || 1);
}
