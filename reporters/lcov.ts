import { join } from "node:path";
import { type FileCoverage, printable, type Reporter } from "./kit.ts";

/** Line, branch and function coverage of the original sources, for `genhtml` and coverage services. */
export const lcov: Reporter = {
  name: "lcov",
  defaultPath: "coverage/lcov.info",
  onRun({ root, coverage }, output) {
    if (!coverage) throw new Error("No coverage was collected. Run `tracelock test --coverage`.");
    output.write(coverage.map((file) => renderRecord(root, file)).join(""));
  },
};

function renderRecord(root: string, { file, functions, branches, lines }: FileCoverage): string {
  // The format has no escapes, and its readers split at commas.
  const nameOf = (name: string): string => printable(name).replaceAll(",", "\\u{2c}");
  const totals = (prefix: string, items: readonly { hits: number }[]): string[] => [
    `${prefix}F:${items.length}`,
    `${prefix}H:${items.filter(({ hits }) => hits > 0).length}`,
  ];
  const reached = new Set(branches.filter(({ hits }) => hits > 0).map(({ block }) => block));
  return [
    `SF:${printable(join(root, file))}`,
    ...functions.map(({ line, name }) => `FN:${line},${nameOf(name)}`),
    ...functions.map(({ hits, name }) => `FNDA:${hits},${nameOf(name)}`),
    ...totals("FN", functions),
    ...branches.map(({ line, block, arm, hits }) =>
      `BRDA:${line},${block},${arm},${reached.has(block) ? hits : "-"}`
    ),
    ...totals("BR", branches),
    ...lines.map(({ line, hits }) => `DA:${line},${hits}`),
    ...totals("L", lines),
    "end_of_record\n",
  ].join("\n");
}
