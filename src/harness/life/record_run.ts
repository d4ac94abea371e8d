import { flowSupport, recordingOfTrace } from "../../flow/support.ts";
import { TracelockError } from "../../shared/error.ts";
import { entryLines } from "../../snapshot/entry.ts";
import type { Recorded } from "../api/record.ts";
import { loadLater } from "../loading/on_demand.ts";
import { mergeOptions, type TraceOptions } from "../options/options.ts";
import type { Session } from "./session.ts";

/** Runs a function that is no test, for `record()`. */
export async function recordRun<T>(
  session: Session,
  fn: () => T,
  options: TraceOptions,
): Promise<Recorded<Awaited<T>>> {
  const checkSight = (): void => {
    if (session.blindness) throw new TracelockError(session.blindness.message);
  };
  const { pending } = session.machinery?.adapters ?? {};
  if (pending) await pending;
  const merged = mergeOptions(session.settings.config, options);
  if (merged.scope === "effects" && !flowSupport.loaded) await loadLater("flow/mod");
  checkSight();
  const isForRules = !!flowSupport.hasRules;
  const recorder = session.machinery!.recorder(merged, { isForRules });
  const value = await recorder.run(fn);
  await session.machinery!.consultWitness();
  checkSight();
  const trace = recorder.trace();
  if (isForRules) recordingOfTrace.set(trace, recorder.recording);
  const toString = (): string => entryLines(trace).join("\n");
  return { value, trace: Object.defineProperty(trace, "toString", { value: toString }) };
}
