import { clip } from "../flow/text.ts";
import type { Group, Member } from "../groups.ts";
import {
  type BrokenRule,
  type Change,
  counted,
  diffLines,
  type Impact,
  impactOf,
  painter,
  type TestResult,
} from "../kit.ts";
import { changeDiagram } from "../mermaid.ts";
import { isBehaviour, type ToldCause } from "../ranking.ts";
import { reachOf, sentenceParts, shownMessage, stepsOf } from "../wording.ts";
import { blocks, code, details, fenced, list, prose } from "./syntax.ts";

const MOST_DIFF_LINES = 30;
const MOST_LISTED = 30;
const MOST_MESSAGES = 5;

const LABELS: Record<Impact, string> = { behaviour: "Behaviour", flow: "Flow", refactor: "Refactor" };

/** The order in which room is given: headlines and sentences that matter most, other headlines, and the rest. */
export const STAGES = ["grave", "behaviour", "lesser", "details", "diagram"] as const;

/** One part of the report. Each form takes the place of that of an earlier stage. */
export type Section = Partial<Record<typeof STAGES[number], () => string>>;

export function violationSection(violation: BrokenRule): Section {
  const { summary, rule, path, location: at, tests } = violation;
  const title = blocks(
    `### Broken rule · ${prose(sentenceParts(summary, [{ path }]))}: ${counted(tests.length, "test")}`,
    `It breaks ${code(rule)}${at ? `, at ${code(`${at.file}:${at.line}`)}` : ""}`,
  );
  const calls = stepsOf(path, String).map(({ name, place }, depth) =>
    "  ".repeat(depth) + name + (place && ` (${place})`)
  );
  return {
    grave: () => title,
    details: () => title + blocks(calls.length > 0 ? fenced("text", calls.join("\n")) : "") + testList(tests),
  };
}

/** @param drawn The test to draw, if any. */
export function causeSection(cause: ToldCause, drawn: Drawn | undefined): Section {
  const { changes: [headline], further, diff, tests } = cause;
  const { location } = headline!;
  const title = blocks(`### ${LABELS[cause.impact]} · ${titleOf(cause)}`);
  const explanation = (): string =>
    title + blocks(
      location ? `At ${code(`${location.file}:${location.line}`)}` : "",
      sentences(cause, further),
      diff.length === 0 ? "" : fenced("diff", diffLines(diff, MOST_DIFF_LINES, painter(false)).join("\n")),
    );
  return {
    ...isBehaviour(cause)
      ? { grave: () => title, behaviour: () => title + blocks(sentences(cause, further.filter(isBehaviour))) }
      : { lesser: () => title },
    details: () => explanation() + testList(tests),
    ...drawn && diff.length > 0 && { diagram: () => explanation() + diagramOf(drawn) + testList(tests) },
  };
}

/** A cause as an item of a list. */
export function causeItem(cause: ToldCause): Section {
  const item = `- **${LABELS[cause.impact]}** · ${titleOf(cause)}\n`;
  if (!isBehaviour(cause)) return { lesser: () => item };
  const under = (): string =>
    cause.further.length > 0 ? `${sentences(cause, cause.further).replace(/^/gm, "  ")}\n` : "";
  return { grave: () => item, behaviour: () => item + under() };
}

export interface Drawn {
  test: TestResult;
  /** Whether the test shows no other cause. */
  isAlone: boolean;
  isOpen: boolean;
}

function diagramOf({ test, isAlone, isOpen }: Drawn): string {
  if (!test.before || !test.after) return "";
  const drawing = blocks(
    `${nameOf(test)}${isAlone ? "" : ", with its other changes"}:`,
    fenced("mermaid", changeDiagram(test.before, test.after).trimEnd()),
  );
  return details("Sequence diagram", drawing, isOpen);
}

function titleOf(cause: ToldCause): string {
  return `${prose(sentenceParts(cause.summary, cause.changes))}: ${reachOf(cause)}`;
}

function sentences({ impact, further, untold }: ToldCause, shown: Change[]): string {
  const lines = shown.map((change) =>
    (change.impact === impact ? "" : `${LABELS[impactOf(change)]} · `)
    + prose(sentenceParts(change.summary, [change]))
  );
  const more = untold + further.length - shown.length;
  return list([...lines, ...more > 0 ? [`… and ${counted(more, "more change")}`] : []], Infinity, String);
}

function testList(tests: TestResult[]): string {
  return details(counted(tests.length, "test"), blocks(list(tests, MOST_LISTED, nameOf)));
}

function nameOf({ file, name }: Member): string {
  return name === undefined ? code(file) : `${code(name)} in ${code(file)}`;
}

export function groupSection({ title, advice, members }: Group, isFolded: boolean): Section {
  const counter = `${title}: ${members.length.toLocaleString("en-US")}`;
  if (isFolded) {
    return { details: () => details(counter, blocks(advice, list(members, MOST_LISTED, nameOf))) };
  }
  const heading = blocks(`### ${counter}`, advice);
  // One fault, such as a missing permission, gives many tests the same message.
  const byMessage = new Map<string, Member[]>();
  for (const member of members) {
    const message = member.message ?? "";
    (byMessage.get(message) ?? byMessage.set(message, []).get(message)!).push(member);
  }
  const explained = [...byMessage].slice(0, MOST_MESSAGES);
  const others = [...byMessage.values()].slice(MOST_MESSAGES).flat();
  return {
    grave: () => heading,
    details: () =>
      heading + blocks(
        ...explained.flatMap(([message, members]) => [
          list(members, MOST_LISTED, nameOf),
          message && fenced("text", clip(shownMessage(message), 1_000)),
        ]),
        list(others, MOST_LISTED, nameOf),
      ),
  };
}
