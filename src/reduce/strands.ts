// The calls that came from other people's code, in an order that timing cannot change.

import { type Frame, type Handover, type Strand, UNORDERED } from "../record/recording.ts";
import { Hasher } from "../shared/hash.ts";
import { type Call, compareText } from "./trace.ts";

/** All that ordering needs to know of a call. */
export type CallOf = (frame: Frame) => Pick<Call, "name" | "result" | "hash">;

/** What a strand and its branches did, in brief. */
interface Gist {
  first: Frame;
  hash: number;
}

/** Depth first: a run's own calls, then those of the timers and the reactions that it asked for. */
export function callsIn(root: Strand, callOf: CallOf): Frame[] {
  const frames: Frame[] = [];
  let isSorted = false;
  for (let stack = [root], strand; (strand = stack.pop());) {
    const { calls, branches } = strand;
    if (calls) { for (const frame of calls) frames.push(frame); }
    if (!branches) continue;
    // Down to the first fork there is nothing to sort, and most trees have none.
    if (branches.length > 1 && !isSorted) sortBranches(strand, callOf);
    isSorted ||= branches.length > 1;
    for (let i = branches.length - 1; i >= 0; i--) stack.push(branches[i]!);
  }
  return frames;
}

function sortBranches(root: Strand, callOf: CallOf): void {
  const strands = [root];
  for (const strand of strands) for (const branch of strand.branches ?? []) strands.push(branch);
  const gists = new Map<Strand, Gist>();
  for (const strand of strands.reverse()) {
    const { calls = [], branches = [] } = strand;
    branches.sort((a, b) => {
      const [left, right] = [gists.get(a)!, gists.get(b)!];
      return a.order - b.order
        || (a.order === UNORDERED
          ? compareStrays(left.first, right.first, callOf) || left.hash - right.hash
          : 0);
    });
    const parts = [
      ...calls.map((first) => ({ first, hash: callOf(first).hash })),
      ...branches.map((branch) => gists.get(branch)!),
    ];
    const hash = parts.reduce((hasher, { hash }) => hasher.integer(hash), new Hasher()).finish();
    gists.set(strand, parts.length === 1 ? parts[0]! : { first: parts[0]!.first, hash });
  }
}

/** Orders calls that nothing else does: by where their closures are written, and then by what they did. */
export function compareStrays(a: Frame, b: Frame, callOf: CallOf): number {
  return a.extra!.position - b.extra!.position || a.extra!.arrival - b.extra!.arrival
    || compareText(callOf(a).name, callOf(b).name) || callOf(a).hash - callOf(b).hash;
}

/** Gives the first of some equal requests the answer that sorts first, and so on. */
export function dealTwins(twins: Frame[][], callOf: CallOf): void {
  for (const answers of twins.toReversed()) {
    const requests = answers.map(({ parent }) => parent!).sort((a, b) => a.order - b.order);
    const calls = new Map(answers.map((answer) => [answer, callOf(answer)]));
    const sorted = answers.toSorted((a, b) =>
      compareText(calls.get(a)!.result ?? "", calls.get(b)!.result ?? "")
      || calls.get(a)!.hash - calls.get(b)!.hash
    );
    for (const [index, { extra }] of requests.entries()) {
      extra!.attached = extra!.attached!.map((frame) => calls.has(frame) ? sorted[index]! : frame);
    }
  }
}

/** Each thenable that is given to `Promise.all` starts a branch of its own. */
export function rootsOf(handover: Handover): Strand[] {
  if (!handover.isLinked) return [];
  return handover.isGathering ? handover.branches!.toSorted((a, b) => a.order - b.order) : [handover];
}
