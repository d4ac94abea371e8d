import { type Callee, calleeOf, type ChangeDetail, keyOf } from "./change.ts";
import { type Run, zip } from "./runs.ts";

/** More would describe the same shuffle again. */
const MOST_REORDERINGS = 3;

/**
 * Names the first calls of one level that have overtaken another.
 *
 * @param steady The callees that are called as often as before.
 */
export function* findReorderings(
  caller: Callee | null,
  oldRuns: Run[],
  newRuns: Run[],
  steady: ReadonlySet<string>,
): Generator<ChangeDetail> {
  const left = new Set(steady);
  for (let named = 0; named < MOST_REORDERINGS && left.size > 1; named++) {
    const olds = oldRuns.filter(({ call }) => left.has(keyOf(call)));
    const news = newRuns.filter(({ call }) => left.has(keyOf(call)));
    const pair = zip(olds, news).find(([a, b]) => keyOf(a.call) !== keyOf(b.call));
    if (!pair) return;
    const [overtaken, overtaker] = pair;
    const [lateKey, earlyKey] = [keyOf(overtaken.call), keyOf(overtaker.call)];
    // A call that is left for later stands last, whenever it was started.
    const isLater = news.some((run) => run.timing === "later" && keyOf(run.call) === lateKey);
    if (isLater === (overtaken.timing === "later")) {
      yield {
        type: "reordered",
        caller,
        callee: calleeOf(overtaker.call),
        overtaken: calleeOf(overtaken.call),
      };
    }
    // Set aside whichever of the two has travelled further, which is the one that was moved.
    const fell = news.slice(news.indexOf(overtaker)).findIndex(({ call }) => keyOf(call) === lateKey);
    const rose = olds.slice(olds.indexOf(overtaken)).findIndex(({ call }) => keyOf(call) === earlyKey);
    left.delete(fell > rose ? lateKey : earlyKey);
  }
}
