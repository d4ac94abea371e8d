import { type BrokenRule, changeLine, counted, type Paint, printable } from "../kit.ts";
import { atMost, indented, testLine, violationLines } from "./blocks.ts";

/** Violations that are explained. The rest get a line each. */
const MOST_EXPLAINED = 5;
const MOST_LISTED = 20;
const MOST_TESTS = 3;

export function violationBlocks(
  violations: readonly BrokenRule[],
  pathTo: (file: string) => string,
  paint: Paint,
): string[][] {
  const headline = (violation: BrokenRule): string =>
    `${paint("red", "✗ [rule]")} ${changeLine(violation, paint)}: ${counted(violation.tests.length, "test")}`;
  const listed = violations.slice(MOST_EXPLAINED).map((violation) => {
    const { location: at } = violation;
    return headline(violation) + (at ? ` ${paint("cyan", `${printable(pathTo(at.file))}:${at.line}`)}` : "");
  });
  return [
    ...violations.slice(0, MOST_EXPLAINED).map((violation) => {
      const tests = violation.tests.map((test, index) =>
        `${index === 0 ? "In" : "Also in"} ${testLine(test, paint)}`
      );
      return [
        headline(violation),
        ...indented([
          ...violationLines(violation, pathTo, paint),
          ...atMost(tests, MOST_TESTS, "test", paint),
        ]),
      ];
    }),
    atMost(listed, MOST_LISTED, "violation", paint),
  ];
}
