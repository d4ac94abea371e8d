import type { Trace } from "../../reduce/trace.ts";
import { TracelockError } from "../../shared/error.ts";
import { Blindness } from "../machinery/blindness.ts";
import type { TraceOptions } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import { currentSession, whyUnsupported } from "./current_session.ts";

/** What `record()` resolves to. */
export interface Recorded<T> {
  /** What the function returned. */
  value: T;
  /** What it called. `String(trace)` is the text that a snapshot would hold. */
  trace: Trace & { toString(): string };
}

/**
 * Runs a function and resolves to its result and its trace. No snapshot is read or written.
 *
 * Rejects with the function's own error if it throws, and if tracelock cannot look.
 *
 * @example
 * ```ts
 * import { record } from "tracelock";
 *
 * Deno.test("reads the settings once", async () => {
 *   const { trace } = await record(() => Deno.readTextFile("deno.json"));
 *   console.log(String(trace)); // Deno.readTextFile deno.json [effect]
 * });
 * ```
 */
export async function record<T>(fn: () => T, options: TraceOptions = {}): Promise<Recorded<Awaited<T>>> {
  validateOptions("record", options);
  if (typeof fn !== "function") {
    throw new TracelockError("record() takes the function to run: record(() => work()).");
  }
  const session = currentSession();
  if (!session) {
    throw new TracelockError(
      whyUnsupported() ?? "record() has nothing to return while TRACELOCK=off. Unset it, or skip this test.",
    );
  }
  if (session instanceof Blindness) throw new TracelockError(session.message);
  return await session.record(fn, options);
}
