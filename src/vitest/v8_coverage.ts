// V8 has one set of counters, and a reading clears it. So what the witness reads is kept for Vitest's own coverage,
// and all of it is moved back to where it lies in the code without probes, which is the code that Vitest knows.

import type { Profiler } from "node:inspector";
import { splitAfterEdits, withoutProbes } from "../instrument/markers.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import type { Probes } from "../record/probes.ts";
import { type Reading, Witness } from "../record/witness.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { startOf } from "./api.ts";

/** A probe between two statements, which runs only in a recorded call. */
const GUARDED_PROBE = /(__tl\d*)(_f\d+|\.state\.mode)&&\1\.(statement|poll)\(/g;
const CALL_IF = "__tl$";

/** One of the globals that hold the probes, which are the same in all. */
let probesName = "";

export class SharedCoverage {
  /** The code of a script, if it has probes. */
  codeOf: (path: string) => string | undefined = () => undefined;
  #kept: Reading = [];
  readonly #witness = new Witness();

  static start(): SharedCoverage {
    const coverage = new SharedCoverage();
    coverage.#witness.start(true);
    Object.defineProperty(globalThis, CALL_IF, { value: callIf });
    // The witness has the session of `node:inspector`, and Vitest this one.
    const { prototype } = process.getBuiltinModule("node:inspector/promises").Session;
    prototype.post = new Proxy(prototype.post, {
      apply(post, session, args): unknown {
        const answer = Reflect.apply(post, session, args);
        if (args[0] !== "Profiler.takePreciseCoverage") return answer;
        return answer.then((last: { result: Reading }) => ({
          ...last,
          result: coverage.#handOver(last.result),
        }));
      },
    });
    return coverage;
  }

  /** Keeps the counts so far, which starting another witness would clear. */
  async save(): Promise<void> {
    await this.#witness.read((reading) => this.keep(reading));
  }

  keep(reading: Reading): void {
    for (const script of reading) {
      const path = pathOfScript(script.url);
      if (path === undefined || script.url.includes("/node_modules/")) continue;
      const code = this.codeOf(path);
      const start = startOf(path);
      const plainOffset = code === undefined ? undefined : offsetsWithoutProbes(code);
      this.#kept.push(
        plainOffset
          ? moved(script, (offset) => offset < start ? offset : start + plainOffset(offset - start))
          : script,
      );
    }
  }

  #handOver(last: Reading): Reading {
    withPristineBuiltins(() => this.keep(last));
    return this.#kept.splice(0);
  }
}

/**
 * After `a && b`, V8 goes back to the count of the whole block and forgets any `return` before it, so a probe of that
 * form would have dead code read as covered. Each becomes a plain call of the same length, and the source map holds.
 */
export function withoutGuards(code: string): string {
  return code.replace(
    GUARDED_PROBE,
    (whole, probes, guard, name) =>
      `${CALL_IF}(${probesName = probes}${guard},${+(name === "poll")},`.padEnd(whole.length),
  );
}

function callIf(isRecorded: unknown, isPoll: number, id: number): void {
  if (!isRecorded) return;
  const probes: Probes = (globalThis as never)[probesName];
  if (isPoll) probes.poll();
  else probes.statement(id);
}

/** A reading as it would be if each module were a script by itself. */
export function withoutWrappers(reading: Reading): Reading {
  return reading.map((script) => {
    const start = startOf(pathOfScript(script.url) ?? "");
    if (start === 0) return script;
    const functions = script.functions.filter(({ ranges: [whole] }) => whole!.startOffset > 0);
    return moved({ ...script, functions }, (offset) => Math.max(0, offset - start));
  });
}

/** Leaves out the ranges of which nothing is left. */
function moved(script: Profiler.ScriptCoverage, move: (offset: number) => number): Profiler.ScriptCoverage {
  const functions = script.functions.map((counted) => ({
    ...counted,
    ranges: counted.ranges
      .map(({ startOffset, endOffset, count }) => ({
        startOffset: move(startOffset),
        endOffset: move(endOffset),
        count,
      }))
      .filter(({ startOffset, endOffset }) => startOffset < endOffset),
  }));
  return { ...script, functions: functions.filter(({ ranges }) => ranges.length > 0) };
}

/** A place inside a probe goes to where the probe was put in. */
function offsetsWithoutProbes(code: string): (offset: number) => number {
  const offsets = new Uint32Array(code.length + 1);
  let [at, plain] = [0, 0];
  for (const piece of splitAfterEdits(code)) {
    const kept = withoutProbes(piece).length;
    for (let i = 0; i < piece.length; i++) offsets[at++] = plain + Math.min(i, kept);
    plain += kept;
  }
  return (offset) => offset < at ? offsets[offset]! : plain + offset - at;
}
