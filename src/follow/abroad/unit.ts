import { buildFlow } from "../../flow/build.ts";
import type { Causes } from "../../flow/causes.ts";
import { Nodes } from "../../flow/tree.ts";
import type { Recorder } from "../../harness/machinery/recorder.ts";
import { Handover, type Recording, RETURNED } from "../../record/recording.ts";
import { packFlow, packSteps } from "../packing.ts";
import type { Version } from "../protocol.ts";
import { peek } from "./peek.ts";

/** One piece of a side's work. It stays open, since nothing tells that no timer of it is left. */
export class Unit {
  readonly recording: Recording;
  replies = 0;
  /** Why what it has recorded is not all that was done for it. */
  untraced: string | undefined;
  #reported: string | undefined;

  /** @param isWanted Some test may show it. */
  constructor(readonly id: number, readonly recorder: Recorder, readonly isWanted: boolean) {
    this.recording = recorder.recording;
  }

  get isBusy(): boolean {
    const { suspended, suspendedCount } = this.recording;
    return suspended.some(({ waiting }, slot) => waiting && slot < suspendedCount);
  }

  /** Whether it has gone on since its last version. */
  get hasNews(): boolean {
    return this.isWanted && this.#reported !== this.#state;
  }

  /** Where the calls stand that the runtime makes for it. */
  newHandover(): Handover {
    const handover = new Handover(this.recording.root, 0, 0);
    handover.fate = { at: RETURNED, isGathered: false };
    return handover;
  }

  /** @param isRunning It is in the midst of a turn, so what it does next is news whatever it is. */
  version(isRunning: boolean): Omit<Version, "type" | "moment" | "replies"> {
    const { id, recording, recorder, untraced } = this;
    const status = recording.root.extra?.status?.();
    const exceeded = recording.exceeded
      ?? (recording.options.whole && !recording.isWhole ? "size" : undefined);
    const flow = exceeded || untraced ? {} : peek(recording, () => {
      const nodes = new Nodes();
      return {
        steps: packSteps(recorder.trace().steps),
        arms: Object.keys(recording.arms).map(Number),
        flow: recording.isWhole
          ? packFlow(buildFlow(recording, nodes), nodes, recording.options.causes as Causes)
          : undefined,
      };
    });
    this.#reported = isRunning ? undefined : this.#state;
    return { unit: id, isBusy: this.isBusy, status, exceeded, untraced, ...flow };
  }

  get #state(): string {
    const { store, attached, suspended, suspendedCount } = this.recording;
    const steps = suspended.reduce((sum, { count }, slot) => slot < suspendedCount ? sum + count : sum, 0);
    return `${store.size} ${attached.length} ${suspendedCount} ${steps} ${this.untraced}`;
  }
}
