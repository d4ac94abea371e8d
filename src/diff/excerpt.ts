// A test's whole diff mixes all of its causes. An excerpt is drawn from one change, and has every name in it.

import { type Call, call, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import { fileUnder, renderLine, subjectOf } from "../snapshot/line.ts";
import { type Callee, type Change, keyOf, partiesOf } from "./change.ts";
import { levelRows, wayTo } from "./level_rows.ts";
import type { Cause, TestResult } from "./report.ts";
import { type Run, runsOf, total } from "./runs.ts";
import type { DiffRow } from "./tree_diff.ts";

/** How many of a cause's changes are drawn. */
const MOST_DRAWN = 3;
const MOST_CALLERS = 3;
/** Each way that a function ran on one side is held against so many on the other. */
const MOST_WAYS = 24;

/** Picks the test that shows a cause's first change most simply, and draws the first changes from it. */
export function illustrate(
  changes: readonly Change[],
  tests: readonly TestResult[],
): Pick<Cause, "changes" | "diff" | "tests"> {
  const ownOf = (test: TestResult, { cause, impact }: Change): Change | undefined =>
    test.changes.find((change) => change.cause === cause && change.impact === impact);
  const lacking = new Set(tests.filter((test) => !ownOf(test, changes[0]!)));
  const sorted = tests.toSorted((a, b) => +lacking.has(a) - +lacking.has(b) || a.diff.length - b.diff.length);
  const [{ before, after, changes: all }] = sorted as [TestResult];
  // Counts and values differ from test to test, and the sentences must agree with the picture.
  const own = changes.map((change) => ownOf(sorted[0]!, change));
  const drawn = own.slice(0, MOST_DRAWN).filter((change) => change !== undefined);
  return {
    changes: changes.map((change, index) => own[index] ?? change),
    diff: before && after ? excerptOf(drawn, before, after, all) : [],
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
  const artist = new Artist(before.steps, after.steps, formerKeys);
  const scenes = Map.groupBy(
    changes.flatMap(scenesOf),
    ({ caller, subject }) => subject ? `${keyOf(subject)} itself` : keyOf(caller),
  );
  return [...scenes.values()].flatMap((group) => artist.draw(group));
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

  draw(scenes: Scene[]): DiffRow[] {
    const [{ change, caller, subject }] = scenes as [Scene];
    if (subject) return this.#drawLine(change, subject);
    const arms = scenes.flatMap(({ change }): DiffRow[] =>
      change.type === "branch"
        ? [{ kind: change.entered ? "added" : "removed", depth: 0, text: change.label }]
        : []
    );
    const changes = scenes.map(({ change }) => change).filter(({ type }) => type !== "branch");
    const named = changes.flatMap((change) =>
      partiesOf(change).filter((party) => !isCallerIn(change, party))
    );
    const wanted = named.map((party) => new Set([keyOf(party), this.#formerKey(party)]));
    const [a, b] = caller
      ? this.#pairFor(changes[0] ?? change, caller, wanted)
      : [call({ steps: this.before }), call({ steps: this.after })];
    const level = changes.length > 0
      ? levelRows(a?.steps ?? [], b?.steps ?? [], caller?.file ?? "", wanted)
      : [];
    if (!caller) return level;
    const kind = a && b || changes.length === 0 ? "same" : a ? "removed" : "added";
    const heading = this.#wayDown(a, b) ?? [{ kind: "same", depth: 0, text: renderLine(call(caller), "") }];
    heading.at(-1)!.kind = kind;
    const depth = heading.at(-1)!.depth + 1;
    return [...heading, ...[...level, ...arms].map((row) => ({ ...row, depth: row.depth + depth }))];
  }

  #drawLine(change: Change, subject: Callee): DiffRow[] {
    const field = change.type === "value" ? change.of : "throws";
    const [a, b] = (["was", "now"] as const).map((side) => {
      const ways = this.#waysOf(subject, side);
      return ways.find((way) => (way[field] ?? null) === Reflect.get(change, side)) ?? ways[0];
    });
    const rows = this.#wayDown(a, b)!;
    const { depth } = rows.pop()!;
    return [
      ...rows,
      { kind: "removed", depth, text: renderLine(a!, a!.file === b!.file ? a!.file : "") },
      { kind: "added", depth, text: renderLine(b!, a!.file === b!.file ? b!.file : "") },
    ];
  }

  /** The call of `caller` on each side that together bear out a change, and are otherwise most alike. */
  #pairFor(change: Change, caller: Callee, wanted: Set<string>[]): [Call | undefined, Call | undefined] {
    const [olds, news] = [this.#waysOf(caller, "was"), this.#waysOf(caller, "now")];
    const candidates = (
      ways: Call[],
      others: Call[],
    ): { way: Call | undefined; runs: Run[]; score: number }[] => {
      const kept = new Set(others.map(({ hash }) => hash));
      const rated = ways.map((way) => {
        const runs = runsOf(way.steps).filter(({ call }) =>
          wanted[0]?.has(keyOf(call)) || wanted[1]?.has(keyOf(call))
        );
        const hasAll = wanted.every((keys) => wayTo(way.steps, (step) => keys.has(keyOf(step))));
        return { way, runs, score: +hasAll * 2 + +!kept.has(way.hash) };
      });
      const isNamed = ({ runs }: { runs: Run[] }): boolean => runs.length > 0;
      const best = (some: typeof rated): typeof rated =>
        some.sort((a, b) => b.score - a.score).slice(0, MOST_WAYS);
      return ways.length > 0
        ? [...best(rated.filter(isNamed)), ...best(rated.filter((one) => !isNamed(one)))]
        : [{ way: undefined, runs: [], score: 0 }];
    };
    let best: { pair: [Call | undefined, Call | undefined]; score: number } | undefined;
    const currents = candidates(news, olds);
    for (const old of candidates(olds, news)) {
      for (const current of currents) {
        const score = +bearsOut(change, old.runs, current.runs, wanted[0]) * 100
          + (old.score + current.score) * 2 + likeness(old.way, current.way);
        if (!best || score > best.score) best = { pair: [old.way, current.way], score };
      }
    }
    return best!.pair;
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

function isCallerIn(change: Change, party: Callee): boolean {
  return "caller" in change && party === change.caller || change.type === "moved" && party === change.from;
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
  return spell(olds) !== spell(news)
    && (change.type !== "reordered" && change.type !== "awaiting" || was === now);
}

/** From 0 to 1. */
function likeness(a: Call | undefined, b: Call | undefined): number {
  const [olds, news] = [a, b].map((way) =>
    new Set(way?.steps.slice(0, 50).map((step) => renderLine(step, "")))
  );
  return olds!.intersection(news!).size / (olds!.union(news!).size || 1);
}
