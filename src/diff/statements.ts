// What a comparison needs to know of SQL statements.

import type { Step } from "../reduce/trace.ts";
import { isTransaction } from "../reduce/transactions.ts";
import { forEachCall } from "../reduce/walk.ts";
import { keyOf } from "./change.ts";
import type { Run } from "./runs.ts";

const STATEMENT = /^(?:postgres|mysql|sqlite) (?!transaction$)\S+/;
/** Pairing compares each with each. */
const MOST_PAIRED = 50;

/** How two statements differ: what is left of each between the words that they start and end with alike. */
export function wordsChanged(was: string, now: string): { gone: string; fresh: string } {
  const [olds, news] = [was.split(" "), now.split(" ")];
  const shorter = Math.min(olds.length, news.length);
  let [start, end] = [0, 0];
  while (start < shorter && olds[start] === news[start]) start++;
  while (start + end < shorter && olds.at(-1 - end) === news.at(-1 - end)) end++;
  const middle = (words: string[]): string => words.slice(start, words.length - end).join(" ");
  return { gone: middle(olds), fresh: middle(news) };
}

/** For each statement that is gone, the new one of its verb with the most words in common, if that is most of one. */
export function pairRewrites(gone: Run[][], fresh: Run[][]): Map<Run[], Run[]> {
  const pairs = new Map<Run[], Run[]>();
  const statements = (groups: Run[][]): Run[][] =>
    groups.filter(([run]) => run!.call.kind === "effect" && STATEMENT.test(run!.call.name)).slice(
      0,
      MOST_PAIRED,
    );
  const free = new Set(statements(fresh));
  for (const old of statements(gone)) {
    const was = old[0]!.call.name;
    const [best] = [...free].map((runs) => ({ runs, likeness: likenessOf(was, runs[0]!.call.name) }))
      .filter(({ runs, likeness }) =>
        likeness >= 0.75 && runs.length === old.length && runs[0]!.count === old[0]!.count
      )
      .sort((a, b) => b.likeness - a.likeness);
    if (!best) continue;
    free.delete(best.runs);
    pairs.set(old, best.runs);
  }
  return pairs;
}

function likenessOf(was: string, now: string): number {
  if (STATEMENT.exec(was)![0] !== STATEMENT.exec(now)![0]) return 0;
  const { gone, fresh } = wordsChanged(was, now);
  return was.length < now.length ? 1 - gone.length / was.length : 1 - fresh.length / now.length;
}

/** The keys of the statements that run in a transaction anywhere in a trace. */
export function statementsInTransactions(steps: readonly Step[]): Set<string> {
  const keys = new Set<string>();
  const transactions: Step[] = [];
  forEachCall(steps, (call) => {
    if (isTransaction(call)) transactions.push(call);
    else if (call.transaction === "inside") keys.add(keyOf(call));
  });
  forEachCall(
    transactions,
    (call) => STATEMENT.test(call.name) && !call.transaction && keys.add(keyOf(call)),
  );
  return keys;
}
