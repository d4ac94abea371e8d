// Which of the project's functions have run, from V8's coverage. Traces cannot tell, as they leave out hooks, what runs
// as modules load, and whatever is ignored.

import type { Profiler } from "node:inspector";
import type { FunctionSite } from "../instrument/table.ts";
import { upsert } from "../shared/upsert.ts";

/** A function as traces name it. One of a module with no probes has V8's name, and no line. */
export interface FunctionRun {
  name: string;
  line?: number;
}

/** A script as V8 has it. */
export interface Script {
  /** From the project root. */
  file: string;
  /** With its probes, if it has any. */
  code: string | undefined;
  /** Where that code starts in the script. */
  offset: number;
}

/** The probe that ends a function names its frame, which the probe that starts it declares. */
const EXIT_PROBE = /finally\{(__tl\d*_f\d+)&&[^{}]*\}[^{]*$/;
const SITE_ID = /^[^(]*\(\s*(\d+)\+(\d+)/;
const MAX_PROBE_LENGTH = 200;

export class FunctionsRun {
  /** By the URL of each script, and then by where each function starts. */
  readonly #scripts = new Map<string, Map<number, Profiler.FunctionCoverage>>();

  add(reading: readonly Profiler.ScriptCoverage[]): void {
    for (const { url, functions } of reading) {
      for (const one of functions) {
        const { count, startOffset } = one.ranges[0]!;
        if (count === 0) continue;
        const known = upsert(this.#scripts, url, () => new Map());
        // The function that starts at 0 and has no name is the module's top level.
        if (one.functionName || startOffset > 0) known.set(startOffset, one);
      }
    }
  }

  /** By the file of each module that has loaded. @param scriptAt Undefined for what is not the project's. */
  byFile(
    scriptAt: (url: string) => Script | undefined,
    siteAt: (id: number) => FunctionSite | undefined,
  ): Record<string, FunctionRun[]> {
    const files = new Map<string, FunctionRun[]>();
    for (const [url, functions] of this.#scripts) {
      const script = scriptAt(url);
      if (!script) continue;
      const list = upsert(files, script.file, () => []);
      for (const { functionName, ranges: [range] } of functions.values()) {
        if (script.code === undefined) list.push({ name: functionName });
        const id = siteIdIn(
          script.code?.slice(range!.startOffset - script.offset, range!.endOffset - script.offset),
        );
        const site = id !== undefined && siteAt(id);
        if (site) list.push({ name: site.name, line: site.line });
      }
    }
    return Object.fromEntries(files);
  }
}

/** Undefined for a function that has no probes. */
function siteIdIn(code = ""): number | undefined {
  const [, frame] = EXIT_PROBE.exec(code.slice(-MAX_PROBE_LENGTH)) ?? [];
  const start = frame ? code.indexOf(`const ${frame}=`) : -1;
  const [, base, index] = start >= 0 && SITE_ID.exec(code.slice(start, start + MAX_PROBE_LENGTH)) || [];
  return base === undefined ? undefined : Number(base) + Number(index);
}
