// What the Markdown and HTML reports both say, as plain text that each then escapes in its own way.

import { clip } from "./flow/sequence.ts";
import {
  type Callee,
  type Change,
  counted,
  type EntryName,
  printable,
  type RunReport,
  type TestResult,
  type TestStatus,
} from "./kit.ts";

const LONGEST_TEXT = 300;
const LONGEST_MESSAGE = 4_000;

/** A name or a value on one line of bounded length, with nothing invisible in it. */
export function shown(text: string): string {
  return printable(clip(text, LONGEST_TEXT)).toWellFormed();
}

/** A message of several lines, less its colours. */
export function shownMessage(message: string): string {
  // deno-lint-ignore no-control-regex
  const plain = clip(message.replace(/\x1b\[[\d;]*m/g, "").trim(), LONGEST_MESSAGE);
  return plain.replaceAll("\t", "  ").split(/\r?\n/).map(printable).join("\n").toWellFormed();
}

/** A change's sentence in parts: our words at even positions, and the user's names at odd ones. */
export function sentenceParts(change: Change): string[] {
  const { summary } = change;
  // A name may itself hold backticks, so it is known by its text and not by the next backtick.
  const fields = Object.values(change) as (Partial<Callee> & { callee?: Callee } | null)[];
  const texts = fields.flatMap((field) => [field, field?.name, field?.callee?.name, JSON.stringify(field)]);
  const quoted = texts.filter((text) => typeof text === "string").map((name) => ({
    name,
    written: `\`${name}\``,
  }));
  const files = change.type === "renamed" ? [change.was.file, change.callee.file].filter(Boolean) : [];
  const known = [...quoted, ...files.map((name) => ({ name, written: name }))]
    .sort((a, b) => b.written.length - a.written.length);
  const parts = [""];
  for (let at = 0; at < summary.length;) {
    const startsWord = at === 0 || summary[at - 1] === " ";
    const found = startsWord ? known.find(({ written }) => summary.startsWith(written, at)) : undefined;
    if (found) parts.push(found.name, "");
    else parts[parts.length - 1] += summary[at]!;
    at += found?.written.length ?? 1;
  }
  return parts.map(shown);
}

/** The one thing to know about a run. */
export function headlineOf({ ok, tests, causes, problems, obsolete, removed }: RunReport): string {
  const count = (...statuses: TestStatus[]): number =>
    tests.filter(({ status }) => statuses.includes(status)).length;
  if (causes.length > 0) {
    return `${counted(count("drifted", "updated"), "test")} changed flow, from ${
      counted(causes.length, "cause")
    }`;
  }
  if (problems.length + count("error", "untraced") > 0) return "Some flows could not be checked";
  if (count("failed") > 0) return `${counted(count("failed"), "test")} failed`;
  if (count("missing") > 0) return `${counted(count("missing"), "test has", "tests have")} no snapshot`;
  if (!ok) {
    return `The run failed${
      obsolete.length > 0 ? ", and some snapshots are obsolete" : " outside the traced tests"
    }`;
  }
  if (count("recorded") > 0) return counted(count("recorded"), "new snapshot");
  if (removed.length > 0) return `${counted(removed.length, "snapshot")} removed`;
  return tests.length > 0 ? "No flow changed" : "No test was traced";
}

/** A test, a snapshot entry, or with no name a whole test file. */
export type Member = Pick<TestResult, "file"> & Partial<TestResult & EntryName>;

/** The tests or entries that ended in one way. */
export interface Group {
  id: TestStatus | "problems" | "obsolete" | "removed" | "unchecked";
  title: string;
  /** What it means, and what to do. */
  advice: string;
  members: Member[];
}

/** The groups that have members, those that need attention first. */
export function groupsOf(report: RunReport): Group[] {
  const groups: [Group["id"], string, string, Member[]?][] = [
    [
      "problems",
      "Problems",
      "The file could not be traced, or its snapshot could not be read or written.",
      report.problems,
    ],
    ["error", "Errors", "The flow could not be compared with its snapshot."],
    ["untraced", "Untraced", "The test ran, but its calls could not be recorded."],
    ["failed", "Failed", "The test itself failed, so its flow was not compared."],
    ["missing", "No snapshot", "There is nothing to compare with yet. `tracelock test -u` records the flow."],
    ["drifted", "Drifted", "The flow differs from its snapshot."],
    ["updated", "Updated", "The snapshot now holds the new flow."],
    ["recorded", "New", "The flow was recorded for the first time."],
    [
      "obsolete",
      "Obsolete",
      "The test is gone. `tracelock prune` removes its snapshot.",
      report.obsolete,
    ],
    ["removed", "Removed", "The snapshot was removed.", report.removed],
    ["unchecked", "Unchecked", "There is a snapshot, but the test ran untraced.", report.unchecked],
    ["matched", "Matched", "The flow is that of its snapshot."],
  ];
  return groups
    .map(([id, title, advice, members = report.tests.filter(({ status }) => status === id)]) => ({
      id,
      title,
      advice,
      members,
    }))
    .filter(({ members }) => members.length > 0);
}
