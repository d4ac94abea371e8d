import { type Cause, changeLine, counted, diffLines, locationLines, type Paint } from "../kit.ts";
import { atMost, changeLines, indented, spaced, testLine } from "./blocks.ts";

/** Causes that are explained. The rest get a line each. */
const MOST_EXPLAINED = 3;
const MOST_LISTED = 10;
/** Shared among the causes that are explained. */
const MOST_DIFF_LINES = 18;
const MOST_FURTHER_CHANGES = 4;
const MOST_LOCATIONS = 3;
const MOST_OTHER_TESTS = 3;

/** The causes of a run, in a screen or two however many there are. */
export function causeBlocks(
  causes: readonly Cause[],
  pathTo: (file: string) => string,
  paint: Paint,
): string[][] {
  const explained = causes.slice(0, MOST_EXPLAINED);
  const mostDiffLines = Math.max(8, Math.floor(MOST_DIFF_LINES / explained.length));
  const listed = causes.slice(MOST_EXPLAINED).map((cause) => headline(cause, paint));
  return [
    ...explained.map((
      cause,
    ) => [headline(cause, paint), ...indented(explain(cause, mostDiffLines, pathTo, paint))]),
    atMost(listed, MOST_LISTED, "cause", paint),
  ];
}

function headline({ changes, tests }: Cause, paint: Paint): string {
  const isAccepted = tests.every(({ status }) => status === "updated");
  const mark = isAccepted ? paint("green", "✓") : paint("red", "✗");
  return `${mark} ${changeLine(changes[0]!, paint)}: ${counted(tests.length, "test")}`;
}

function explain(
  { changes, tests }: Cause,
  mostDiffLines: number,
  pathTo: (file: string) => string,
  paint: Paint,
): string[] {
  const [example, ...others] = tests;
  const blocks = [
    [
      ...changeLines(changes.slice(1), MOST_FURTHER_CHANGES, paint),
      ...locationLines(changes.slice(0, MOST_FURTHER_CHANGES), pathTo, paint).slice(0, MOST_LOCATIONS),
    ],
    [`In ${testLine(example!, paint)}`, ...indented(diffLines(example!.diff, mostDiffLines, paint))],
    atMost(others.map((test) => `Also in ${testLine(test, paint)}`), MOST_OTHER_TESTS, "test", paint),
  ];
  return example!.diff.length > 0 ? spaced(blocks) : blocks.flat();
}
