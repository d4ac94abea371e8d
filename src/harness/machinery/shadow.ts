import type { Adapter } from "../../adapters/adapter.ts";
import type { Sources } from "../../diff/change.ts";
import type { SourceModule } from "../../instrument/instrument.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import type { Probes } from "../../record/probes.ts";
import type { Recording } from "../../record/recording.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { Entry } from "../../snapshot/entry.ts";
import type { TraceOptions } from "../options/options.ts";

/** A second recorder, which sees each test as an earlier snapshot format did. */
export interface Shadow extends Sources {
  adapters: Adapter[];
  relay(probes: Probes): object;
  /** A module has got its probes, and its sites start at `firstSite`. */
  onProbed(module: SourceModule & { file: string }, firstSite: number): void;
  /** Returns a spied method with its calls recorded. */
  spy(method: AnyFunction, name: string, target: object): AnyFunction;
  /** @param stored The test's entry. */
  recorder(recording: Recording, options: TraceOptions, stored: Entry | undefined): ShadowRecorder;
}

export interface ShadowRecorder {
  run<T>(body: () => T): T;
  close(): void;
  /** @param current The same run in today's format. */
  trace(current: Trace, hasArms: boolean): Trace;
}
