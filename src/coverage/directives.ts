import type { FileCoverage } from "../report/report.ts";

const DIRECTIVE = /^\s*\/\/\s*deno-coverage-ignore(?:-(file|start|stop))?(?:\s|$)/;

/** Leaves out what the source's `// deno-coverage-ignore` comments exempt, as `deno coverage` does. */
export function withoutIgnored(coverage: FileCoverage, source: string): FileCoverage {
  const ignored = new Set<number>();
  let [isFileIgnored, isInRange] = [false, false];
  for (const [index, text] of source.split("\n").entries()) {
    const directive = DIRECTIVE.exec(text);
    if (isInRange) ignored.add(index + 1);
    if (!directive) continue;
    if (directive[1] === "file") isFileIgnored = true;
    else if (directive[1]) isInRange = directive[1] === "start";
    else ignored.add(index + 2);
  }
  const isKept = ({ line }: { line: number }): boolean => !isFileIgnored && !ignored.has(line);
  const { file, lines, functions, branches } = coverage;
  return {
    file,
    lines: lines.filter(isKept),
    functions: functions.filter(isKept),
    branches: branches.filter(isKept),
  };
}
