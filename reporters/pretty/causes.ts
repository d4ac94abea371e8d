import { changeLine, diffLines, locationLines, type Paint, type RunReport } from "../kit.ts";
import { rankCauses, type Room, type Standing, type ToldCause } from "../ranking.ts";
import { omissionOf, reachOf } from "../wording.ts";
import { atMost, furtherLines, indented, spaced, testLine } from "./blocks.ts";

const ROOM: Room = { causes: 12, behaviour: 10, explained: 3, each: 3 };
/** Shared among the causes that are explained, and their sentences. */
const DIFF_LINES = { inAll: 16, leastEach: 8 };
const MOST_LOCATIONS = 3;
const MOST_OTHER_TESTS = 3;

const MARKS: Record<Standing, Parameters<Paint>> = {
  failing: ["red", "✗"],
  tolerated: ["green", "✓"],
  accepted: ["green", "✓"],
  reported: ["yellow", "~"],
};

/** The causes of a run, in a screen or two however many there are. */
export function causeBlocks(report: RunReport, pathTo: (file: string) => string, paint: Paint): string[][] {
  const { told, omitted } = rankCauses(report, ROOM);
  const explained = told.filter(({ isBrief }) => !isBrief).slice(0, ROOM.explained);
  const listed = told.filter((cause) => !explained.includes(cause)).flatMap((cause) => [
    headline(cause, paint),
    ...cause.further.length > 0 ? indented(furtherLines(cause, paint)) : [],
  ]);
  return [
    ...explained.map((cause) => {
      const share = Math.floor(DIFF_LINES.inAll / explained.length) - cause.further.length;
      const lines = explain(cause, Math.max(DIFF_LINES.leastEach, share), pathTo, paint);
      return [headline(cause, paint), ...indented(lines)];
    }),
    [...listed, ...omitted.length > 0 ? [paint("dim", `… and ${omissionOf(omitted)}`)] : []],
  ];
}

function headline(cause: ToldCause, paint: Paint): string {
  const [style, mark] = MARKS[cause.standing];
  const label = paint(cause.impact === "behaviour" ? style : "dim", `[${cause.impact}]`);
  return `${paint(style, mark)} ${label} ${changeLine(cause, paint)}: ${reachOf(cause)}`;
}

function explain(
  cause: ToldCause,
  mostDiffLines: number,
  pathTo: (file: string) => string,
  paint: Paint,
): string[] {
  const { changes: [first], further, diff, tests: [example, ...others] } = cause;
  const blocks = [
    [
      ...furtherLines(cause, paint),
      ...locationLines([first!, ...further], pathTo, paint).slice(0, MOST_LOCATIONS),
    ],
    [`In ${testLine(example!, paint)}`, ...indented(diffLines(diff, mostDiffLines, paint))],
    atMost(others.map((test) => `Also in ${testLine(test, paint)}`), MOST_OTHER_TESTS, "test", paint),
  ];
  return diff.length > 0 ? spaced(blocks) : blocks.flat();
}
