import { medians, Scratch } from "./harness.ts";
import { round, type Row, type Settings } from "./row.ts";

const source = (path: string): string => new URL(`../../src/${path}`, import.meta.url).href;

/** Two traces in which no two lines are alike, so that nothing is shared or folded. */
const SCRIPT = `import { compare } from "${source("harness/life/drift.ts")}";
  import { call } from "${source("reduce/trace.ts")}";
  const [lines, changes] = Deno.args.map(Number);
  const build = (isChanged) => {
    const named = (line, steps) => call({ name: (isChanged(line) ? "g" : "f") + line, file: "a.ts", steps });
    const caller = (_, i) => named(i * 10, Array.from({ length: 9 }, (_, j) => named(i * 10 + j + 1)));
    return { options: {}, arms: [], steps: Array.from({ length: lines / 10 }, caller) };
  };
  const [before, after] = [build(() => false), build((line) => (line + 1) % (lines / changes) === 0)];
  const [start, startKb] = [performance.now(), process.resourceUsage().maxRSS];
  if (compare(before, after).changes.length === 0) throw new Error("no change was found");
  console.log("MEASURED", performance.now() - start, process.resourceUsage().maxRSS - startKb);`;

export function diffs({ rounds }: Settings): Row[] {
  using scratch = new Scratch({ "diff.js": SCRIPT });
  const cases = {
    "one change": () => 1,
    "1,000 changes": (lines: number) => lines / 100,
    "nothing in common": (lines: number) => lines,
  };
  return Object.entries(cases).map(([name, changes]) => {
    const sample = (lines: number) => () =>
      scratch.exec(Deno.execPath(), ["run", "-A", "diff.js", `${lines}`, `${changes(lines)}`]);
    const { full, double } = medians(rounds, { full: sample(100_000), double: sample(200_000) });
    return {
      measure: `Diff of two 100,000-line traces, ${name}`,
      goal: "< 1 s, memory linear",
      result: `${round(full.testsMs)} ms and ${round(full.peakMb)} MB; ${
        round(double.peakMb)
      } MB at twice the size`,
      met: full.testsMs < 1000 && double.peakMb < 2.5 * full.peakMb,
    };
  });
}
