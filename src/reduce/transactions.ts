// A transaction is recorded as plain statements, and becomes structure here: whatever one function does between a
// BEGIN and its end stands under one line. No connection has to be named.

import { type Call, call, isCall, repeat, type Step } from "./trace.ts";
import { distinctParents, forEachCall } from "./walk.ts";

export const PLAIN_BEGIN = /^\S+ (?:BEGIN|START TRANSACTION)$/;

/** @param steps From after the BEGIN, up to and including the statement that ended the transaction, if any. */
export function transactionOf(begin: Call, steps: readonly Step[]): Call {
  const database = `${begin.name.split(" ")[0]} `;
  // One that sets an isolation level or the like has something to say.
  const opening = PLAIN_BEGIN.test(begin.name) ? [] : [begin];
  return call({
    kind: "effect",
    name: `${database}transaction`,
    awaited: begin.awaited,
    steps: [...opening, ...seenFromInside(steps, database)],
  });
}

export function hasStatementInside(steps: readonly Step[]): boolean {
  let found = false;
  forEachCall(steps, ({ transaction }) => found ||= transaction === "inside");
  return found;
}

export function isTransaction({ kind, name }: Pick<Call, "kind" | "name">): boolean {
  return kind === "effect" && /^\S+ transaction$/.test(name);
}

/** Under a transaction, it is the statements that are not part of it that need a mark. */
function seenFromInside(steps: readonly Step[], database: string): readonly Step[] {
  const rebuilt = new Map<number, Step>();
  const marked = (step: Step): Step => {
    const done = rebuilt.get(step.hash);
    if (done) return done;
    if (!isCall(step) || step.kind !== "effect" || !step.name.startsWith(database)) return step;
    return call({ ...step, transaction: step.transaction === "inside" ? undefined : "outside" });
  };
  for (const parent of distinctParents(steps)) {
    const inner = parent.steps.map(marked);
    const whole = parent.kind === "repeat"
      ? repeat(parent.count, inner)
      : isTransaction(parent as Call)
      ? parent
      : marked(call({ ...parent as Call, steps: inner }));
    rebuilt.set(parent.hash, whole);
  }
  return steps.map(marked);
}
