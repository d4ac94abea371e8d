import type { Profiler, Session } from "node:inspector";
import { builtInModule, realProcess } from "../shared/real_process.ts";
import { detached } from "./context.ts";

const { defineProperty, getOwnPropertyDescriptor } = Reflect;

export type Reading = Profiler.ScriptCoverage[];

/**
 * V8's own account of what ran, which owes nothing to our probes. It reveals a module that escaped the
 * load hook, whose calls would otherwise just be missing.
 */
export class Witness {
  readonly #session: Session = new (builtInModule("node:inspector").Session)();

  constructor() {
    this.#session.connect();
    this.#post("Profiler.enable", {});
  }

  /**
   * @param counts Count every block, which slows hot code several times. Without that, V8 tells only of the first call
   *   of a function, and of none if that came before the start.
   */
  start(counts: boolean): void {
    this.#post("Profiler.startPreciseCoverage", { callCount: counts, detailed: counts });
  }

  /** Hands over what has run before the start, as far as V8 remembers. */
  recall(use: (reading: Reading) => void): Promise<void> | undefined {
    return this.#ask("Profiler.getBestEffortCoverage", use);
  }

  /** Hands over what has run since the last reading. */
  read(use: (reading: Reading) => void): Promise<void> | undefined {
    return this.#ask("Profiler.takePreciseCoverage", use);
  }

  /** It gives a promise only if the answer does not come at once. */
  #ask(method: string, use: (reading: Reading) => void): Promise<void> | undefined {
    const answer = this.#post(method, {});
    const open = (answer: object): undefined => {
      if (answer instanceof Error) throw answer;
      use((answer as Profiler.TakePreciseCoverageReturnType).result);
    };
    return answer instanceof Promise ? answer.then(open) : open(answer);
  }

  #post(method: string, params: object): object | Promise<object> {
    let answer: object | undefined;
    let deliver = (given: object): void => void (answer = given);
    detached(() =>
      withoutTicks(() => this.#session.post(method, params, (error, result) => deliver(error ?? result!)))
    );
    return answer ?? new Promise((resolve) => deliver = resolve);
  }
}

/** Deno has an answer at once, but hands it over in the next tick: a test may have faked that, or be about to exit. */
function withoutTicks(work: () => void): void {
  const process = realProcess();
  const nextTick = getOwnPropertyDescriptor(process, "nextTick");
  if (!nextTick || !("Deno" in globalThis)) return work();
  defineProperty(process, "nextTick", { value: (callback: () => void) => callback() });
  try {
    work();
  } finally {
    defineProperty(process, "nextTick", nextTick);
  }
}
