import type { Trace } from "../reduce/trace.ts";
import { digest } from "../shared/hash.ts";
import { compareArms } from "./arm_changes.ts";
import { CallComparison } from "./call_changes.ts";
import { type Change, type ChangeDetail, isTestsOwn, keyOf, partiesOf, type Sources } from "./change.ts";
import { byImpact, type Impact } from "./impact.ts";
import { Outside } from "./outside.ts";
import type { KnownFunctions } from "./refactors/known_functions.ts";
import { Refactors } from "./refactors/mod.ts";
import { Versions } from "./refactors/versions.ts";
import { summarize } from "./sentences.ts";
import { evenOut } from "./timing/mod.ts";

/** Within one impact, likely causes come before their consequences. */
const ORDER: readonly Change["type"][] = [
  "options",
  "renamed",
  "extracted",
  "inlined",
  "restructured",
  "outcome",
  "transaction",
  "rewritten",
  "reordered",
  "removed",
  "added",
  "moved",
  "count",
  "repetition",
  "awaiting",
  "branch",
  "value",
];

/** Traces with other options cannot be compared at all, so that too must fail whatever `failOn` says. */
const ALWAYS_BEHAVIOUR = new Set<Change["type"]>([
  "options",
  "outcome",
  "transaction",
  "rewritten",
  "awaiting",
  "value",
]);

type Finding = ChangeDetail & { impact: Impact };

/**
 * How `after` differs from `before`, the worst first. Empty when they have the same flow.
 *
 * @param known The functions of the whole snapshot that `before` is from.
 */
export function diffTraces(
  before: Trace,
  after: Trace,
  sources?: Sources,
  known?: KnownFunctions,
): Change[] {
  const options = compareOptions(before.options, after.options);
  const findings = options.length > 0
    ? options.map((detail): Finding => ({ ...detail, impact: "behaviour" }))
    : compareFlows(new Refactors(before, after, new Versions(before, after, sources, known)), sources);
  const changes = new Map<string, Change>();
  for (const finding of findings) {
    const identity = identityOf(finding);
    if (changes.has(identity)) continue;
    changes.set(identity, {
      ...finding,
      summary: summarize(finding),
      cause: digest(identity),
      ...locate(finding, sources),
    });
  }
  const rank = (change: Change): number =>
    ORDER.indexOf(change.type) + ("wraps" in change ? ORDER.length : 0);
  return [...changes.values()].sort((a, b) =>
    byImpact(a, b) || +isTestsOwn(a) - +isTestsOwn(b) || rank(a) - rank(b)
  );
}

function compareFlows(refactors: Refactors, sources: Sources | undefined): Finding[] {
  const { before, after } = refactors;
  const evened = evenOut(before.steps, after.steps);
  const calls = new CallComparison(...evened, sources);
  const arms = compareArms(
    before,
    after,
    calls,
    (arm, isEntered) => refactors.explainsArm(arm, isEntered),
  );
  const findings = [
    ...[...calls.changes.map((change) => refactors.asRecorded(change)), ...arms].map((detail) => ({
      detail,
      isProven: false,
    })),
    ...refactors.changes(),
  ].map(({ detail, isProven }): Finding => ({
    ...detail,
    impact: isProven ? "refactor" : ALWAYS_BEHAVIOUR.has(detail.type) ? "behaviour" : "flow",
  }));
  if (calls.changes.length === 0) return findings;

  const outside = new Outside(...evened, [calls.before, calls.after]);
  const others = findings.filter(({ impact }) => impact === "flow");
  let shown = others.filter((finding) => outside.shows(finding));
  if (outside.hasChanged && shown.length === 0 && !findings.some(({ impact }) => impact === "behaviour")) {
    const suspects = others.filter((finding) => outside.mayShow(finding));
    shown = suspects.length > 0 ? suspects : others.slice(0, 1);
  }
  for (const finding of shown) finding.impact = "behaviour";
  return findings;
}

/** Traces that were shaped differently differ everywhere, and only the option is worth telling. */
function compareOptions(before: Trace["options"], after: Trace["options"]): ChangeDetail[] {
  return Object.keys({ ...before, ...after }).sort()
    .map((option) => ({
      type: "options" as const,
      option,
      was: before[option] ?? null,
      now: after[option] ?? null,
    }))
    .filter(({ was, now }) => JSON.stringify(was) !== JSON.stringify(now));
}

/** What makes two changes the same one, in one test or in many. */
function identityOf(change: ChangeDetail): string {
  const parties = [
    keyOf("caller" in change ? change.caller : null),
    keyOf("callee" in change ? change.callee : null),
  ];
  return [change.type, ...parties, particularOf(change)].join("\0");
}

function particularOf(change: ChangeDetail): unknown {
  switch (change.type) {
    case "reordered":
      return keyOf(change.overtaken);
    case "count":
      return change.now > change.was;
    case "outcome":
    case "awaiting":
      return change.now;
    case "repetition":
      return change.repeats;
    case "branch":
      return `${change.entered} ${change.label}`;
    case "value":
      return change.of;
    case "options":
      return change.option;
    default:
      return "";
  }
}

/** Fills in the line of each function concerned, and picks the one to look at. */
function locate(change: ChangeDetail, sources: Sources | undefined): Pick<Change, "location"> {
  if (!sources || change.type === "options") return {};
  const parties = partiesOf(change).filter(({ kind }) => kind === "function");
  for (const party of parties) {
    const line = sources.lineOf(party.name, party.file);
    if (line !== undefined) party.line = line;
  }
  const party = parties.find(({ line }) => line !== undefined);
  if (!party) return {};
  const armLine = change.type === "branch" ? sources.lineOf(party.name, party.file, change.label) : undefined;
  return { location: { file: party.file, line: armLine ?? party.line! } };
}
