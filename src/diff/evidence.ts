// A function acts differently because its code was edited, or because it was given other data. A snapshot holds
// no source, but the traces of a whole run often show which of the two it was.

import type { Arm, Call, Trace } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import type { TestResult } from "../report/report.ts";
import { upsert } from "../shared/upsert.ts";
import { type Callee, type Change, functionKey, isAnonymous, keyOf, partiesOf } from "./change.ts";

/** What all the changed tests did, on one side of the change. Functions are known by `keyOf`. */
class Side {
  /** The test is undefined. */
  readonly callers = new Map<string, Map<string, Call | undefined>>();
  readonly arms = new Map<string, Map<string, Arm>>();

  /** @param names The functions whose callers are wanted. */
  constructor(traces: readonly Trace[], names: Set<string>) {
    forEachCall(traces.flatMap(({ steps }) => steps), (call, _, caller) => {
      if (names.has(call.name)) upsert(this.callers, keyOf(call), () => new Map()).set(keyOf(caller), caller);
    });
    for (const arm of traces.flatMap(({ arms }) => arms)) {
      upsert(this.arms, functionKey(arm), () => new Map()).set(arm.label, arm);
    }
  }

  calls(caller: string, callee: string): boolean {
    return this.callers.get(callee)?.has(caller) ?? false;
  }
}

export class Evidence {
  readonly #before: Side;
  readonly #after: Side;

  constructor(tests: readonly TestResult[]) {
    const names = new Set(tests.flatMap(({ changes }) => changes).flatMap(partiesOf).map(({ name }) => name));
    this.#before = new Side(tests.flatMap(({ before }) => before ?? []), names);
    this.#after = new Side(tests.flatMap(({ after }) => after ?? []), names);
  }

  isStillCalled(callee: Callee | null): boolean {
    return this.#after.callers.has(keyOf(callee));
  }

  /** Whether one of two functions calls the other. */
  areNeighbours(a: string, b: string): boolean {
    return [this.#before, this.#after].some((side) => side.calls(a, b) || side.calls(b, a));
  }

  /** The named functions that an anonymous one may be written in. None for a named one. */
  ownersOf(callee: Callee): string[] {
    if (!isAnonymous(callee)) return [];
    if (callee.name.endsWith(" closure")) {
      return [keyOf({ ...callee, name: callee.name.replace(/ closure$/, "") })];
    }
    return [...this.#after.callers.get(keyOf(callee)) ?? []]
      .filter(([, caller]) => caller?.file === callee.file && !isAnonymous(caller)).map(([key]) => key);
  }

  /** Whether an arm of a function has kept its condition and not its body, or the reverse. */
  hasRewrittenArm(key: string): boolean {
    const olds = [...this.#before.arms.get(key)?.values() ?? []];
    return [...this.#after.arms.get(key)?.values() ?? []].some((arm) =>
      olds.some((old) => (old.label === arm.label) !== (old.mark === arm.mark))
    );
  }

  /** A judge of one test's changes: whether other data is unlikely to account for one. */
  editsIn({ changes, before, after }: TestResult): (change: Change) => boolean {
    const throwsDifferently = changes.some(({ type }) => type === "outcome");
    const looping = new Set(changes.flatMap((change) => change.type === "count" ? keyOf(change.caller) : []));
    return (change) => {
      if (change.type === "options" || change.type === "renamed") return true;
      if (change.type === "branch") return isArmGone(change);
      if ("wraps" in change) return true;
      if (!("caller" in change && "callee" in change) || !change.callee || throwsDifferently) return false;
      if (armsOf(change.caller, before) !== armsOf(change.caller, after)) return false;
      const [caller, callee] = [keyOf(change.caller), keyOf(change.callee)];
      switch (change.type) {
        case "added":
          return !this.#before.calls(caller, callee);
        case "removed":
          return !this.#after.calls(caller, callee);
        case "moved":
          return !this.#before.calls(caller, callee) && !this.#after.calls(keyOf(change.from), callee);
        case "reordered":
          return callee !== keyOf(change.overtaken) && !looping.has(caller);
        default:
          return change.type === "awaiting" || change.type === "rewritten" || change.type === "transaction";
      }
    };
  }
}

/** An arm that the source no longer has is located at its function. A `?:` may well be on that line anyway. */
function isArmGone({ entered, label, caller, location }: Change & { type: "branch" }): boolean {
  return !entered && !label.startsWith("(") && location !== undefined && location.line === caller.line;
}

/** The arms of an anonymous function go by the name of one around it, so all of its file's are taken. */
function armsOf(callee: Callee | null, trace: Trace | undefined): string {
  if (!callee || !trace) return "";
  return trace.arms.filter(({ name, file }) =>
    file === callee.file && (isAnonymous(callee) || name === callee.name)
  )
    .map(({ label }) => label).join("\n");
}
