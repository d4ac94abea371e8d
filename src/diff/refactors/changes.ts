// What was done to a host, as changes.

import type { Call } from "../../reduce/trace.ts";
import { isTransaction } from "../../reduce/transactions.ts";
import { type Callee, calleeOf, type ChangeDetail, keyOf } from "../change.ts";
import { runsOf, total } from "../runs.ts";
import type { CallGraph } from "./call_graph.ts";
import type { Reshaping } from "./reshapings.ts";

export function provenChanges({ host, proof }: Reshaping): ChangeDetail[] {
  if (!host || !proof) return [];
  const plain = ({ kind, name, file }: Callee): Callee => ({ kind, name, file });
  const moves = [
    ...proof.choices.flatMap((choice) =>
      choice.kind === "call" ? [{ type: "extracted" as const, helper: choice.helper }] : []
    ),
    ...proof.inlined.map((helper) => ({ type: "inlined" as const, helper })),
  ];
  if (moves.length > 0) {
    return moves.map(({ type, helper }) => ({ type, caller: plain(host), callee: plain(helper) }));
  }
  const loop = proof.choices.find((choice) => choice.kind === "loop");
  const how = !loop
    ? "branches"
    : loop.loop.form === "loop"
    ? "callback to loop"
    : loop.form === "loop"
    ? "loop to callback"
    : "loops";
  return [{ type: "restructured", caller: plain(host), how }];
}

export function unprovenChanges(
  { host, unproven }: Reshaping,
  before: CallGraph,
  after: CallGraph,
): ChangeDetail[] {
  return [...unproven].map((key) => {
    const isNew = after.census.has(key);
    const side = isNew ? after : before;
    const { call, callers } = side.census.get(key)!;
    const rank = (caller: Call | undefined): number =>
      keyOf(caller) === keyOf(host) ? 0 : keyOf(caller) === key ? 2 : 1;
    const [direct] = callers.toSorted((a, b) => rank(a) - rank(b));
    return {
      type: isNew ? "added" : "removed",
      caller: direct && isTransaction(direct) ? host : direct ? calleeOf(direct) : null,
      callee: calleeOf(call),
      times: total(runsOf((direct ?? side).steps).filter((run) => keyOf(run.call) === key)),
      wraps: true,
    };
  });
}
