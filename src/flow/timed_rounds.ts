// The rounds of polls and intervals in a flow that is to be stored. The steps get marks, and are later split at them.

import type { PollMark } from "../record/recording.ts";
import type { Ending } from "../reduce/rounds.ts";
import { type FlowStep, NO_NODES, type Start, startsIn, wait } from "./tree.ts";

export interface Poll {
  kind: "poll";
  rounds: { steps: (FlowStep | Poll)[]; ending: Ending }[];
}

/** A sleep has no effect, so only the end of a round's last one matters. */
export function markOf({ kind }: Pick<PollMark, "kind">): FlowStep[] {
  return kind === "sleep" || kind === "wake"
    ? []
    : [wait(NO_NODES, NO_NODES, kind === "start" ? "open" : kind === "round" ? "next" : kind)];
}

/** The calls of an interval, each as a round. */
export function asRounds(ticks: readonly Start[]): FlowStep[] {
  const isCut = ({ node }: Start): boolean =>
    node.unfinished || startsIn(node.steps).keys().some((inner) => inner.node.unfinished);
  return [
    ...markOf({ kind: "start" }),
    ...ticks.flatMap((
      tick,
    ) => [...markOf({ kind: "round" }), tick, ...isCut(tick) ? [] : markOf({ kind: "done" })]),
  ];
}

/** @param isTimer A round may begin before the last has ended. */
export function withPolls(steps: readonly FlowStep[], isTimer: boolean): (FlowStep | Poll)[] {
  const top: (FlowStep | Poll)[] = [];
  const open: { poll: Poll; outer: (FlowStep | Poll)[] }[] = [];
  let list = top;
  for (const step of steps) {
    const mark = step.kind === "wait" ? step.poll : undefined;
    const round = open.at(-1)?.poll.rounds.at(-1);
    if (mark === "open") open.push({ poll: { kind: "poll", rounds: [] }, outer: list });
    else if (mark === "next") {
      const { poll, outer } = open.at(-1)!;
      if (!round) outer.push(poll);
      else if (!isTimer) round.ending = "again";
      poll.rounds.push({ steps: list = [], ending: "unfinished" });
    } else if (mark === "done" && round) round.ending = "again";
    else if (mark === "end") {
      const { poll, outer } = open.pop()!;
      if (round) round.ending = "last";
      else outer.push(poll);
      list = outer;
    } else list.push(step);
  }
  for (const { poll, outer } of open) if (poll.rounds.length === 0) outer.push(poll);
  return top;
}
