import type { Profiler } from "node:inspector";

interface FunctionCounts {
  start: number;
  end: number;
  /** By how much the count changes at each offset. Unlike V8's nested ranges, these add up across readings. */
  steps: Map<number, number>;
}

/** How often each position of one script ran, over all readings. */
export class ScriptCounts {
  readonly #functions = new Map<string, FunctionCounts>();

  add(functions: readonly Profiler.FunctionCoverage[]): void {
    for (const { functionName, ranges } of functions) {
      const { startOffset: start, endOffset: end } = ranges[0]!;
      const key = `${start} ${end} ${functionName}`;
      const counts = this.#functions.get(key) ?? { start, end, steps: new Map<number, number>() };
      this.#functions.set(key, counts);
      const { steps } = counts;
      const around: Profiler.CoverageRange[] = [];
      for (const range of ranges) {
        while (around.length > 0 && around.at(-1)!.endOffset <= range.startOffset) around.pop();
        const rise = range.count - (around.at(-1)?.count ?? 0);
        steps.set(range.startOffset, (steps.get(range.startOffset) ?? 0) + rise);
        steps.set(range.endOffset, (steps.get(range.endOffset) ?? 0) - rise);
        around.push(range);
      }
    }
  }

  /** The count at each offset. A function's first character counts with the code that creates the function. */
  byOffset(length: number): Float64Array {
    const hits = new Float64Array(length);
    const outerFirst = [...this.#functions.values()].sort((a, b) => a.start - b.start || b.end - a.end);
    for (const [index, { start, end, steps }] of outerFirst.entries()) {
      const isTopLevel = index === 0;
      const offsets = [...steps.keys()].sort((a, b) => a - b);
      let count = 0;
      for (const [step, offset] of offsets.entries()) {
        count += steps.get(offset)!;
        hits.fill(count, Math.max(offset, isTopLevel ? start : start + 1), offsets[step + 1] ?? end);
      }
    }
    return hits;
  }
}
