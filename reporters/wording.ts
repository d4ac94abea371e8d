// What several reports say, as plain text that each then escapes in its own way.

import { clip, clipMiddle } from "./flow/text.ts";
import {
  type Callee,
  type Cause,
  type Comparison,
  counted,
  type Edit,
  type IdleRule,
  printable,
  type RunReport,
  type TestStatus,
} from "./kit.ts";
import { impactCounts, type ToldCause } from "./ranking.ts";

/** Our words at even positions, and the user's names at odd ones. */
export type Sentence = string[];

/** Of a path of calls. The two ends say the most. */
const MOST_STEPS = 10;
const MAX_NAMES = 5;
const LONGEST_TEXT = 300;
/** Of a name in a sentence, which has to stay readable. */
const LONGEST_NAME = 100;
const LONGEST_MESSAGE = 4_000;

/** A name or a value on one line of bounded length, with nothing invisible in it. */
export function shown(text: string, most = LONGEST_TEXT): string {
  return printable(clipMiddle(text, most)).toWellFormed();
}

/** A message of several lines, less its colours. */
export function shownMessage(message: string): string {
  // deno-lint-ignore no-control-regex
  const plain = clip(message.replace(/\x1b\[[\d;]*m/g, "").trim(), LONGEST_MESSAGE);
  return plain.replaceAll("\t", "  ").split(/\r?\n/).map(printable).join("\n").toWellFormed();
}

/**
 * The sentence of a change, a cause or a violation, in parts.
 *
 * @param subjects What the sentence is about.
 */
export function sentenceParts(summary: string, subjects: readonly object[]): Sentence {
  // A name may itself hold backticks, so it is known by its text before it is by the next backtick.
  const fields = subjects.flatMap(Object.values).flatMap((field) => [field, field?.callee].flat()) as Partial<
    Callee
  >[];
  const texts = fields.flatMap((field) => [field, field?.name, JSON.stringify(field)]);
  const known = [
    ...texts.filter((text) => typeof text === "string").map((name) => ({ name, written: `\`${name}\`` })),
    ...fields.flatMap((field) => field?.file ? { name: field.file, written: field.file } : []),
  ].filter(({ written }) => summary.includes(written)).sort((a, b) => b.written.length - a.written.length);
  const nameAt = (at: number): { name: string; written: string } | undefined => {
    if (/[^ (]/.test(summary[at - 1] ?? "")) return undefined;
    const found = known.find(({ written }) =>
      summary.startsWith(written, at) && !/\w/.test(summary[at + written.length] ?? "")
    );
    const [written, name] = /^`(.*?)`(?![\w`])/s.exec(summary.slice(at)) ?? [];
    return found ?? (written ? { name: name!, written } : undefined);
  };
  const parts = [""];
  for (let at = 0; at < summary.length;) {
    const found = nameAt(at);
    if (found) parts.push(found.name, "");
    else parts[parts.length - 1] += summary[at]!;
    at += found?.written.length ?? 1;
  }
  return parts.map((part, index) => shown(part, index % 2 === 1 ? LONGEST_NAME : LONGEST_TEXT));
}

/** `80 tests`, or `80 tests, tolerated`. */
export function reachOf({ tests, standing }: ToldCause): string {
  return counted(tests.length, "test") + (standing === "tolerated" ? ", tolerated" : "");
}

/** `3 more causes (1 flow, 2 refactor)`. */
export function omissionOf(causes: readonly Cause[]): string {
  return `${counted(causes.length, "more cause")} (${impactCounts(causes)})`;
}

/** A path of calls, a line each. One that is long loses its middle. */
export function stepsOf(
  path: readonly Callee[],
  pathTo: (file: string) => string,
): { name: string; place: string }[] {
  const steps = path.map(({ name, file, line }) => ({
    name: shown(name),
    place: file && shown(file.startsWith("npm:") ? file : pathTo(file) + (line ? `:${line}` : "")),
  }));
  if (steps.length <= MOST_STEPS) return steps;
  const gap = { name: `… ${counted(steps.length - MOST_STEPS + 1, "more call")}`, place: "" };
  return [...steps.slice(0, 3), gap, ...steps.slice(4 - MOST_STEPS)];
}

export function idleSentence({ rule, subject, nearest }: IdleRule): Sentence {
  const ending = nearest === undefined ? [" ran."] : [" ran. The nearest name that did is ", nearest, "."];
  return ["The rule ", rule, " could not have failed, as no ", subject, ...ending].map((part) => shown(part));
}

/** Whether the newer side is a commit too. `A...HEAD` is the work tree. */
function isOfTwoCommits({ base }: Comparison): boolean {
  return /\.\.[^.]/.test(base) && !base.endsWith("...HEAD");
}

export function newerSideOf(comparison: Comparison): string {
  return isOfTwoCommits(comparison) ? "at the newer commit" : "in the work tree";
}

export function baseSentence(comparison: Comparison): Sentence {
  const { base, commit } = comparison;
  const short = commit.slice(0, 7);
  if (isOfTwoCommits(comparison)) return ["Compared ", shown(base), ", with the base at ", short, ""];
  const at = commit.startsWith(base) && base.length >= 7 ? [] : [base, " at "];
  return ["Compared with ", ...at, short, ""].map((part) => shown(part));
}

/** A notice's summary or remedy. What it tells the user to write must not be shortened. */
export function noticeSentence(text: string): Sentence {
  return text.split("`").map((part) => shown(part, LONGEST_MESSAGE));
}

/** What a reader should know before trusting the verdicts. */
export function caveatsOf({ idleRules = [], notices = [], comparison }: RunReport): Sentence[] {
  return [
    ...notices.map(({ summary, remedy }) => noticeSentence(`${summary} ${remedy}`)),
    ...comparison ? [...comparisonCaveats(comparison), ...editSentences(comparison)] : [],
    ...idleRules.map(idleSentence),
  ];
}

function comparisonCaveats(
  { dependencies, missingPackages = [], unloadedAtBase = [], outsideCheckout = [] }: Comparison,
): Sentence[] {
  const naming = (lead: string, names: readonly string[], ending: string): Sentence[] => {
    const more = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "";
    const parts = names.slice(0, MAX_NAMES).flatMap((name) => [", ", shown(name)]).slice(1);
    return names.length > 0 ? [[lead, ...parts, more + ending]] : [];
  };
  const reason = unloadedAtBase.find(({ message }) => message)?.message;
  return [
    ...naming(
      "Not installed, though a side imports them: ",
      missingPackages,
      ". Install them, and compare again.",
    ),
    ...naming(
      "Did not load at the base: ",
      unloadedAtBase.map(({ file }) => file),
      reason ? ". The first error: " : ".",
    )
      .map((sentence) => reason ? [...sentence, shown(reason), ""] : sentence),
    ...naming(
      "Changed outside the sparse checkout, and not compared: ",
      outsideCheckout,
      ". Widen the checkout to compare them.",
    ),
    ...naming(
      "Dependencies differ between the two sides, in ",
      dependencies,
      ". Some changes may come from that.",
    ),
  ];
}

/** The edits that are no refactor, and that have no change reported. */
function editSentences({ editsWithNoDifference = [], editsNotRun = [] }: Comparison): Sentence[] {
  const naming = (lead: string, edits: readonly Edit[]): Sentence[] => {
    const sentence = [lead];
    for (const [index, { kind, name, file, line }] of edits.slice(0, MAX_NAMES).entries()) {
      sentence[sentence.length - 1] += `${index > 0 ? ", " : ""}${name === null ? "the top level of " : ""}`;
      if (name !== null) sentence.push(shown(name, LONGEST_NAME), " in ");
      sentence.push(shown(`${file}:${line}`), kind === "changed" ? "" : ` (${kind})`);
    }
    if (edits.length > MAX_NAMES) sentence[sentence.length - 1] += ` and ${edits.length - MAX_NAMES} more`;
    return edits.length > 0 ? [sentence] : [];
  };
  return [
    ...naming("Edited, and no difference was seen: ", editsWithNoDifference),
    ...naming("Edited, and run by no test: ", editsNotRun),
  ];
}

export function unaccountedCount({ comparison }: RunReport): number {
  return (comparison?.editsWithNoDifference?.length ?? 0) + (comparison?.editsNotRun?.length ?? 0);
}

/** Whether a comparison has left out a test or a change that its reader would take to be checked. */
export function hasGaps({ comparison }: RunReport): boolean {
  return [comparison?.skipped, comparison?.failedAtBase, comparison?.outsideCheckout].some((list) =>
    list?.length
  );
}

/** The one thing to know about a run. It holds none of the user's text. */
export function headlineOf(report: RunReport): string {
  return outcomeOf(report) + (report.ok ? reservationOf(report) : "");
}

/** Keeps the headline of a run that passes from claiming more than was checked. */
function reservationOf(report: RunReport): string {
  const { notices = [] } = report;
  if (hasGaps(report)) return ", but not everything was compared";
  if (notices.some(({ type }) => type !== "unmatched-option")) return ", but not everything was seen";
  const edits = report.causes.every(({ impact }) => impact === "refactor") ? unaccountedCount(report) : 0;
  if (edits > 0) {
    return `, but ${
      counted(edits, "edit is not known to be a refactor", "edits are not known to be refactors")
    }`;
  }
  return notices.length > 0 ? ", but an option matches nothing" : "";
}

function outcomeOf(report: RunReport): string {
  const { ok, tests, causes, violations = [], problems, obsolete, removed, comparison } = report;
  const count = (...statuses: TestStatus[]): number =>
    tests.filter(({ status }) => statuses.includes(status)).length;
  const changed = counted(count("drifted", "updated", "tolerated"), "test");
  const change = `${changed} changed flow, from ${counted(causes.length, "cause")}`;
  const areRefactors = causes.every(({ impact }) => impact === "refactor");
  if (violations.length > 0) {
    return `${counted(new Set(violations.map(({ rule }) => rule)).size, "rule is", "rules are")} broken`;
  }
  if (!areRefactors && count("drifted", "updated") > 0) return change;
  if (problems.length + count("error", "untraced") > 0) return "Some flows could not be checked";
  if (count("failed") > 0) {
    const where = count("failed") === comparison?.failedOnBothSides?.length ? " on both sides" : "";
    return `${counted(count("failed"), "test")} failed${where}`;
  }
  if (!comparison && count("missing") > 0) {
    return `${counted(count("missing"), "test has", "tests have")} no snapshot`;
  }
  if (comparison && causes.length + count("matched") === 0) return "No test could be compared";
  if (!ok && count("drifted") === 0) {
    const { skipped = [], skippedAtBase = [] } = comparison ?? {};
    if (skipped.length > 0) return `${counted(skipped.length, "test is", "tests are")} newly skipped`;
    const lone = comparison ? count("missing") + removed.length + skippedAtBase.length : 0;
    if (lone > 0) return `${counted(lone, "test is", "tests are")} on one side only`;
    return `The run failed${
      obsolete.length > 0 ? ", and some snapshots are obsolete" : " outside the traced tests"
    }`;
  }
  if (causes.length > 0 && !areRefactors) return change;
  if (causes.length > 0) {
    if (!comparison) return `Refactors, as far as snapshots can tell, in ${changed}`;
    return `${unaccountedCount(report) > 0 ? "Refactors" : "Only refactors"}, in ${changed}`;
  }
  if (comparison) return "No flow changed";
  if (count("recorded") > 0) return counted(count("recorded"), "new snapshot");
  if (removed.length > 0) return `${counted(removed.length, "snapshot")} removed`;
  return tests.length > 0 ? "No flow changed" : "No test was traced";
}

/** What goes before the command that accepts, so that nobody takes it to cover a broken rule. */
export function acceptLead({ violations = [] }: RunReport): string {
  return violations.length > 0
    ? "A broken rule cannot be accepted. If the other changes are intended, accept them:"
    : "If that is intended, accept it:";
}
