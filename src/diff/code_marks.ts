import { type CodeMark, compareText, type Trace } from "../reduce/trace.ts";
import { digest } from "../shared/hash.ts";
import { takeCensus } from "./census.ts";
import type { Sources } from "./change.ts";

/** Adds what a later comparison needs to know of today's code. */
export function withCodeMarks(trace: Trace, sources: Sources): Trace {
  // A narrower scope is for snapshots that no refactor touches.
  if (trace.options.scope) return trace;
  const code = [...takeCensus(trace.steps).values()].flatMap(({ call: { kind, name, file } }): CodeMark[] => {
    const operations = kind === "function" ? sources.operationsOf?.(name, file) : undefined;
    return operations === undefined ? [] : [{ name, file, mark: digest(operations).slice(-6) }];
  });
  return { ...trace, code: code.sort((a, b) => compareText(a.file, b.file) || compareText(a.name, b.name)) };
}
