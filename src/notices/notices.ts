// From the findings of a run's test files to its notices.

import type { Notice } from "../report/report.ts";
import type {
  FileFindings,
  Finding,
  UnadaptedPackage,
  UnfollowedScript,
  UnmatchedOption,
  UntracedCode,
} from "./finding.ts";

interface Reported {
  findings?: FileFindings | undefined;
}

/** The remedy has them all. */
const MAX_NAMED = 4;

/** @param isComplete No test was left out, and none failed. */
export function noticesOfRun(files: readonly Reported[], isComplete: boolean): Notice[] {
  return noticesOf(findingsOfRun(files, isComplete));
}

/** The newer side has the options that count: an entry may name what the base does not have yet. */
export function noticesOfComparison(base: readonly Reported[], newer: readonly Reported[]): Notice[] {
  const acknowledged = new Set(newer.flatMap(({ findings }) => findings?.acknowledged ?? []));
  const atBase = findingsOfRun(base, false)
    .filter(({ type, subject }) => type !== "unmatched-option" && !acknowledged.has(subject));
  return noticesOf([...atBase, ...findingsOfRun(newer, false)]);
}

function findingsOfRun(files: readonly Reported[], isComplete: boolean): Finding[] {
  const all = files.flatMap(({ findings }) => findings ?? []);
  const isInEveryFile = ({ subject }: Finding): boolean =>
    all.every(({ suspected }) => suspected.some((other) => other.subject === subject));
  const confirmed = isComplete ? all[0]?.suspected.filter(isInEveryFile) ?? [] : [];
  return [...all.flatMap(({ found }) => found), ...confirmed];
}

/** Each subject once. Those with one remedy share a notice. */
export function noticesOf(findings: readonly Finding[]): Notice[] {
  const bySubject = new Map(findings.map((finding) => [finding.subject, finding]));
  const distinct = [...bySubject.keys()].sort().map((subject) => bySubject.get(subject)!);
  const packages = distinct.filter((finding) => finding.type === "no-adapter");
  const code = distinct.filter((finding) => finding.type === "untraced-code");
  const scripts = distinct.filter((finding) => finding.type === "unfollowed-script");
  return [
    ...packages.length > 0 ? [packageNotice(packages)] : [],
    ...Map.groupBy(code, ({ include }) => `${include}`).values().map(codeNotice),
    ...scripts.length > 0 ? [scriptNotice(scripts)] : [],
    ...distinct.filter((finding) => finding.type === "unmatched-option").map(optionNotice),
  ];
}

function packageNotice(packages: UnadaptedPackage[]): Notice {
  const [sends, has] = packages.length > 1 ? ["send", "they have"] : ["sends", "it has"];
  return notice(
    packages,
    `Not seen: what ${named(packages)} ${sends}, as ${has} no adapter.`,
    "Add one to `adapters`, or give the client to `spy`",
  );
}

function codeNotice(code: UntracedCode[]): Notice {
  const include = written([...code[0]!.include, ...code.map(({ subject }) => subject)]);
  const permission = code.every(({ isReadable }) => isReadable) ? "" : ", let --allow-read cover it";
  return notice(
    code,
    `Not seen: the calls inside ${named(code)}, which ran untraced outside the project root.`,
    `To trace that code, set \`include: ${include}\`${permission} and update any snapshots`,
  );
}

function scriptNotice(scripts: UnfollowedScript[]): Notice {
  const places = [...new Set(scripts.map(({ place }) => place))].sort();
  const where = places.map((place) => place === "workers" ? "a worker" : "a child process").join(" or ");
  return notice(
    scripts,
    `Not seen: the calls inside ${named(scripts)}, which ran untraced in ${where}.`,
    `To trace that code, set \`follow: ${
      written([...scripts[0]!.follow, ...places])
    }\` and update any snapshots`,
  );
}

function optionNotice(option: UnmatchedOption): Notice {
  return notice([option], option.summary, option.advice);
}

function notice(findings: Finding[], summary: string, advice: string): Notice {
  const subjects = findings.map(({ subject }) => subject);
  const { type } = findings[0]!;
  return {
    type: type === "unfollowed-script" ? "untraced-code" : type,
    subjects,
    summary,
    remedy: `${advice}. To leave it so, add \`acknowledge: ${written(subjects)}\` to tracelock's options.`,
  };
}

function named(findings: Finding[]): string {
  const names = findings.slice(0, MAX_NAMED).map(({ subject }) => `\`${subject}\``);
  if (findings.length > MAX_NAMED) names.push(`${findings.length - MAX_NAMED} more`);
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0]!;
}

/** As source code, with no backtick that would end it. */
function written(items: string[]): string {
  return `[${items.map((item) => JSON.stringify(item).replaceAll("`", "\\x60")).join(", ")}]`;
}
