import type { Recorder } from "../../harness/machinery/recorder.ts";
import { callingFrame } from "../../record/admit.ts";
import { EFFECT } from "../../record/sites.ts";
import type { UnitOptions } from "../protocol.ts";

/**
 * What a side is to record for a test.
 *
 * @param level That of the line that its work will stand under.
 */
export function unitOptions({ options, project, recording }: Recorder, level: number): UnitOptions {
  const { ignore, depth = Infinity, scope, keep, counts, effects, values, redact, limits } = options;
  return {
    ...{ ignore, scope, keep, counts, effects, values, redact, limits } as UnitOptions,
    ...options.include !== project.include && { include: options.include! },
    ...options.exclude !== project.exclude && { exclude: options.exclude! },
    depth: depth - level,
    isForRules: !!recording.options.whole,
    revision: recording.options.revision,
  };
}

/** The level of the effect that is running, or else of one that the running code is about to start. */
export function levelOfEffect(): number {
  const caller = callingFrame();
  return (caller?.extra?.level ?? 0) + (caller?.site === EFFECT && !caller.extra?.status ? 0 : 1);
}
