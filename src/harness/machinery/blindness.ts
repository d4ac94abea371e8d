import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Obstacle } from "../../runtime/runtime.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutCommands } from "../../shared/terminal.ts";
import { withoutStack } from "../drift_error.ts";

// Taken now, before a test can stub it or count its calls.
const printWarning = console.warn.bind(console);

export function warn(message: string): void {
  withPristineBuiltins(() => printWarning(withoutCommands(message)));
}

export function obstacleMessage(file: string, { cause, remedy }: Obstacle): string {
  return `tracelock cannot trace ${file}: ${cause}.\n${remedy}`;
}

/** Says once for a test file that its tests ran untraced: as a warning, or by failing them. */
export class Blindness {
  #toldTo: unknown;
  hasTold = false;

  constructor(readonly message: string, readonly isStrict: boolean) {}

  /** @param test Tells a retry of the test that got the message, which must get it again. */
  tell(test: unknown): void {
    const isFirst = !this.hasTold;
    if (isFirst) this.#toldTo = test;
    this.hasTold = true;
    if (!this.isStrict) return isFirst ? warn(`Warning: ${this.message}`) : undefined;
    const message = this.#toldTo === test
      ? this.message
      : "Not traced, for the same reason as this file's first test.";
    throw withoutStack(() => new TracelockError(message));
  }
}
