// A write that comes from no test's async context is either a pool's housekeeping, such as a heartbeat, or a test's
// command that waited in the package's queue. What tells them apart is the answer: only that to a command settles a
// promise that the test has made.

import { carriedStrand } from "../../record/context.ts";
import { frameOf } from "../../record/fates.ts";
import { state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { addPromiseHooks } from "../../record/promises.ts";
import { Stamp } from "../../record/stamp.ts";
import { once } from "../observe.ts";
import { isCovered } from "./covered.ts";
import { packageOf, scriptsOnStack } from "./packages.ts";

export class QueuedWork {
  /** By name, the packages that have written so since the running tests began. */
  #suspects: Record<string, true> | undefined;
  /** Most runs never need the hook. */
  readonly #start = once(() => addPromiseHooks({ settled: (promise) => this.#onSettled(promise) }));

  constructor(readonly onFound: (sender: string) => void) {}

  suspect(sender: string): void {
    (this.#suspects ??= Object.create(null))[sender] = true;
    this.#start();
  }

  #onSettled(promise: object): void {
    if (state.open === 0) this.#suspects = undefined;
    const suspects = this.#suspects;
    if (!suspects || carriedStrand()?.handover.frame.recording.closed === false) return;
    const origin = Stamp.originOf(promise);
    const maker = origin && frameOf(origin);
    if (!maker || maker.recording.closed || isCovered(maker)) return;
    const sender = withPristineBuiltins(() =>
      scriptsOnStack().map(packageOf).find((name) => name && suspects[name])
    );
    if (sender) this.onFound(sender);
  }
}
