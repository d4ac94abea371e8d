// The tests and entries of a run, by how they ended.

import type { Comparison, EntryName, RunReport, TestResult, TestStatus } from "./kit.ts";
import { newerSideOf } from "./wording.ts";

/** A test, a snapshot entry, or with no name a whole test file. */
export type Member = Pick<TestResult, "file"> & Partial<TestResult & EntryName>;

/** The lists of a comparison whose tests are not among the report's own. */
const SET_ASIDE = ["unsteady", "failedAtBase", "skipped", "skippedAtBase"] as const;

/** The tests or entries that ended in one way. */
export interface Group {
  id:
    | TestStatus
    | "problems"
    | "obsolete"
    | "removed"
    | "unchecked"
    | "failedOnBothSides"
    | typeof SET_ASIDE[number];
  title: string;
  /** What it means, and what to do. */
  advice: string;
  members: Member[];
}

type Row = [id: Group["id"], title: string, advice: string, members?: Member[]];

const UNTRACED: Row = ["untraced", "Untraced", "The test ran, but its calls could not be recorded."];
const FAILED = ["failed", "Failed", "The test itself failed, so its flow was not compared."] as const;

/** The groups that have members, those that need attention first. */
export function groupsOf(report: RunReport): Group[] {
  const rows: Row[] = [
    [
      "violated",
      "Violated",
      "The test broke a rule. Change the code, or write down an exception to the rule.",
    ],
    ...report.comparison ? comparisonRows(report, report.comparison) : snapshotRows(report),
  ];
  return rows
    .map(([id, title, advice, members = report.tests.filter(({ status }) => status === id)]) => ({
      id,
      title,
      advice,
      members,
    }))
    .filter(({ members }) => members.length > 0);
}

function snapshotRows({ problems, obsolete, removed, unchecked }: RunReport): Row[] {
  return [
    [
      "problems",
      "Problems",
      "The file could not be traced, or its snapshot could not be read or written.",
      problems,
    ],
    ["error", "Errors", "The flow could not be compared with its snapshot."],
    UNTRACED,
    [...FAILED],
    ["missing", "No snapshot", "There is nothing to compare with yet. `tracelock test -u` records the flow."],
    ["drifted", "Drifted", "The flow differs from its snapshot."],
    ["tolerated", "Tolerated", "The flow differs from its snapshot, in ways that `failOn` lets pass."],
    ["updated", "Updated", "The snapshot now holds the new flow."],
    ["recorded", "New", "The flow was recorded for the first time."],
    [
      "obsolete",
      "Obsolete",
      "The test is gone. `tracelock prune --keep-computed` removes its snapshot.",
      obsolete,
    ],
    ["removed", "Removed", "The snapshot was removed.", removed],
    [
      "unchecked",
      "Unchecked",
      "There is a snapshot, but the test ran untraced or with `snapshot: false`.",
      unchecked,
    ],
    ["matched", "Matched", "The flow is that of its snapshot."],
  ];
}

/** The tests that failed, by whether they also do so at the base of a comparison. */
export function failuresOf({ tests, comparison }: RunReport): Record<"own" | "onBothSides", TestResult[]> {
  const keyOf = ({ file, name }: EntryName): string => `${file}\0${name}`;
  const onBoth = new Set(comparison?.failedOnBothSides?.map(keyOf));
  const failed = tests.filter(({ status }) => status === "failed");
  return {
    own: failed.filter((test) => !onBoth.has(keyOf(test))),
    onBothSides: failed.filter((test) => onBoth.has(keyOf(test))),
  };
}

function comparisonRows(report: RunReport, comparison: Comparison): Row[] {
  const { problems, removed } = report;
  const { unsteady, failedAtBase, skipped = [], skippedAtBase = [] } = comparison;
  const failures = failuresOf(report);
  return [
    ["problems", "Problems", "The file could not be traced.", problems],
    ["error", "Errors", "The flow could not be compared."],
    UNTRACED,
    [...FAILED, failures.own],
    [
      "failedOnBothSides",
      "Failed on both sides",
      "The test fails at the base too, so its flow was not compared.",
      failures.onBothSides,
    ],
    ["drifted", "Changed", "The flow differs from that at the base."],
    ["tolerated", "Tolerated", "The flow differs from that at the base, in ways that `--fail-on` lets pass."],
    ["unsteady", "Set aside", "The flow varies from run to run by itself, so it was not compared.", unsteady],
    [
      "failedAtBase",
      "Failed at the base",
      "The test fails at the base, so it was not compared.",
      failedAtBase,
    ],
    [
      "skipped",
      "Newly skipped",
      "The test ran at the base and is now skipped, so it was not checked.",
      skipped,
    ],
    [
      "skippedAtBase",
      "Skipped at the base",
      "The base skips the test, so it was not compared.",
      skippedAtBase,
    ],
    ["missing", `Only ${newerSideOf(comparison)}`, "The base has no such test, so it was not compared."],
    ["removed", "Only at the base", "The test is gone, so it was not compared.", removed],
    ["matched", "Unchanged", "The flow is the same as at the base."],
  ];
}

/** Whether a group is of tests that a comparison passed over, through no fault of the change. */
export function isPassedOver({ id }: Pick<Group, "id">, { comparison }: RunReport): boolean {
  return comparison !== undefined && [...SET_ASIDE, "missing", "removed"].includes(id);
}
