import type { Profiler, Session } from "node:inspector";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import { now } from "../aside.ts";
import { FOLDER_PREFIX } from "../protocol.ts";

/** A reading goes through every loaded function, so readings may take one part in this many of the time. */
const SHARE = 20;

/** V8's account of what ran. A side must have it at once, as it may be about to exit. */
export class SideWitness {
  readonly #session: Session = new (process.getBuiltinModule("node:inspector").Session)();
  #nextReadingAt = 0;
  #hasTold = false;

  constructor(readonly machinery: Machinery) {
    this.#session.connect();
    this.#post("Profiler.enable", {});
    this.#post("Profiler.startPreciseCoverage", { callCount: false, detailed: false });
  }

  /** Why some calls have gone unseen, the first time that this is known. */
  findFault(isForced: boolean): string | undefined {
    if (this.#hasTold) return undefined;
    const { machinery } = this;
    const start = now();
    if (isForced || start >= this.#nextReadingAt) {
      const { result } = this.#post(
        "Profiler.takePreciseCoverage",
        {},
      ) as Profiler.TakePreciseCoverageReturnType;
      machinery.obstacle ??= machinery.findEscape(result.filter(({ url }) => !url.includes(FOLDER_PREFIX)));
      this.#nextReadingAt = now() + (now() - start) * SHARE;
    }
    this.#hasTold = !!machinery.obstacle;
    return machinery.obstacle?.cause;
  }

  #post(method: string, params: object): unknown {
    const { nextTick } = process;
    let answer: unknown;
    // Deno has the answer at once, but hands it over in the next tick.
    process.nextTick = (callback: () => void) => callback();
    try {
      this.#session.post(method, params, (_, result) => answer = result);
    } finally {
      process.nextTick = nextTick;
    }
    return answer;
  }
}
