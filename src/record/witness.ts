import type { Profiler, Session } from "node:inspector";
import { detached } from "./context.ts";

/**
 * V8's own account of what ran, which owes nothing to our probes. It reveals a module that escaped the
 * load hook, whose calls would otherwise just be missing.
 */
export class Witness {
  readonly #session: Session = new (process.getBuiltinModule("node:inspector").Session)();
  readonly #nextTick = process.nextTick;

  /** @param blocks Count every block too, for a coverage report. It slows hot code several times. */
  static async start(blocks: boolean): Promise<Witness> {
    const witness = new Witness();
    witness.#session.connect();
    await witness.#post("Profiler.enable", {});
    await witness.#post("Profiler.startPreciseCoverage", { callCount: blocks, detailed: blocks });
    return witness;
  }

  /** False while a test has faked `process.nextTick`, by which Deno's inspector answers. */
  get isReadable(): boolean {
    return process.nextTick === this.#nextTick;
  }

  /** What has run since the last reading. */
  async read(): Promise<Profiler.ScriptCoverage[]> {
    const reading = await this.#post("Profiler.takePreciseCoverage", {});
    return (reading as Profiler.TakePreciseCoverageReturnType).result;
  }

  #post(method: string, params: object): Promise<unknown> {
    return new Promise((resolve, reject) => {
      detached(() =>
        this.#session.post(method, params, (error, result) => error ? reject(error) : resolve(result))
      );
    });
  }
}
