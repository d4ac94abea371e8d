import type { Change } from "../diff/change.ts";
import type { Violation } from "../report/report.ts";
import { withoutCommands } from "../shared/terminal.ts";

/**
 * What a test throws when its flow is not that of its snapshot, or it has no snapshot.
 *
 * @example
 * ```ts
 * import { TraceDriftError } from "tracelock";
 *
 * function explain(error: unknown): string[] {
 *   return error instanceof TraceDriftError ? error.changes.map((change) => change.summary) : [];
 * }
 * ```
 */
export class TraceDriftError extends Error {
  /** How the flow differs, likely causes first. Empty when the snapshot is missing. */
  declare readonly changes: readonly Change[];

  /** Only tracelock itself has reason to make one. */
  constructor(message: string, changes: readonly Change[]) {
    super(withoutCommands(message));
    // Not enumerable, or runners would print them under the message.
    Object.defineProperties(this, {
      name: { value: "TraceDriftError", configurable: true },
      changes: { value: changes },
    });
  }
}

/** What a test throws when it breaks a rule. No update can accept that. */
export class RuleViolationError extends Error {
  /** Each place where it broke one. */
  declare readonly violations: readonly Violation[];
  /** How its flow differs from its snapshot besides, if it does. */
  declare readonly changes: readonly Change[];

  /** Only tracelock itself has reason to make one. */
  constructor(message: string, violations: readonly Violation[], changes: readonly Change[]) {
    super(withoutCommands(message));
    Object.defineProperties(this, {
      name: { value: "RuleViolationError", configurable: true },
      violations: { value: violations },
      changes: { value: changes },
    });
  }
}

/** Makes an error with no stack frames. They would all be tracelock's, and the runner names the test anyway. */
export function withoutStack<T extends Error>(make: () => T): T {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return make();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
