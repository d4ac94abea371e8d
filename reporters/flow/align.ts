import { type Step, stepSubject } from "../kit.ts";
import { partyOf } from "./sequence.ts";

/** A step of the snapshot and the one that stands in its place now. One of the two may be absent. */
export interface Pair {
  before?: Step | undefined;
  after?: Step | undefined;
}

/** Steps aligned at once, so that time stays linear in the length of a level. */
const WINDOW = 120;
/** What a pair is worth. Reworded effects are paired where no better pair is lost by it. */
const SCORES = { equal: 3 * WINDOW, sameCallee: 2 * WINDOW, reworded: 1 };

/**
 * Sets one level of two traces side by side. Unlike a diff of lines, it pairs two calls of one function even
 * when their count, outcome or awaiting differs, so that what they did can be compared too.
 */
export function align(before: readonly Step[], after: readonly Step[]): Pair[] {
  // With the common end set aside, one block that was added or removed may be longer than the window.
  let shared = 0;
  while (
    shared < Math.min(before.length, after.length)
    && before.at(-1 - shared)!.hash === after.at(-1 - shared)!.hash
  ) shared++;
  const end = after.slice(after.length - shared).map((step) => ({ before: step, after: step }));
  return alignFromStart(before.slice(0, before.length - shared), after.slice(0, after.length - shared))
    .concat(end);
}

function alignFromStart(before: Step[], after: Step[]): Pair[] {
  const pairs: Pair[] = [];
  let [i, j] = [0, 0];
  while (i < before.length || j < after.length) {
    if (!before[i] || !after[j] || before[i]!.hash === after[j]!.hash) {
      pairs.push({ before: before[i++], after: after[j++] });
      continue;
    }
    const window = bestPairs(before.slice(i, i + WINDOW), after.slice(j, j + WINDOW));
    const seesTheEnd = Math.max(before.length - i, after.length - j) <= WINDOW;
    for (const pair of seesTheEnd ? window : window.slice(0, WINDOW / 2)) {
      pairs.push(pair);
      if (pair.before) i++;
      if (pair.after) j++;
    }
  }
  return pairs;
}

function calleeKey(step: Step): string {
  const subject = stepSubject(step);
  return "name" in subject ? `${subject.kind}\0${subject.file}\0${subject.name}` : subject.kind;
}

/** Two effects that go to one party with one verb, such as `postgres UPDATE`, may be one that was reworded. */
function verbKey(step: Step): string | undefined {
  const subject = stepSubject(step);
  if (subject.kind !== "effect") return undefined;
  return [partyOf({ kind: "effect", name: subject.name }).name, ...subject.name.split(" ", 2)].join("\0");
}

/** The pairing that scores highest. */
function bestPairs(before: Step[], after: Step[]): Pair[] {
  const [oldKeys, newKeys] = [before.map(calleeKey), after.map(calleeKey)];
  const scores = Array.from({ length: before.length + 1 }, () => new Int32Array(after.length + 1));
  const [oldVerbs, newVerbs] = [before.map(verbKey), after.map(verbKey)];
  const worthOf = (i: number, j: number): number => {
    if (before[i]!.hash === after[j]!.hash) return SCORES.equal;
    if (oldKeys[i] === newKeys[j]) return SCORES.sameCallee;
    return oldVerbs[i] && oldVerbs[i] === newVerbs[j] ? SCORES.reworded : -Infinity;
  };
  const scoreIfPaired = (i: number, j: number): number => scores[i + 1]![j + 1]! + worthOf(i, j);
  for (let i = before.length; i-- > 0;) {
    for (let j = after.length; j-- > 0;) {
      scores[i]![j] = Math.max(scoreIfPaired(i, j), scores[i + 1]![j]!, scores[i]![j + 1]!);
    }
  }
  const pairs: Pair[] = [];
  let [i, j] = [0, 0];
  while (i < before.length && j < after.length) {
    const score = scores[i]![j];
    if (score === scoreIfPaired(i, j)) pairs.push({ before: before[i++], after: after[j++] });
    else pairs.push(score === scores[i + 1]![j] ? { before: before[i++] } : { after: after[j++] });
  }
  return pairs.concat(
    before.slice(i).map((before) => ({ before })),
    after.slice(j).map((after) => ({ after })),
  );
}
