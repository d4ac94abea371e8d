import type { Trace } from "../reduce/trace.ts";
import { digest } from "../shared/hash.ts";
import { compareArms } from "./arm_changes.ts";
import { CallComparison } from "./call_changes.ts";
import { type Callee, type Change, type ChangeDetail, keyOf, type Sources } from "./change.ts";
import { byImpact, type Impact } from "./impact.ts";
import { summarize } from "./sentences.ts";

/** Likely causes come before their consequences. */
const ORDER: readonly Change["type"][] = [
  "options",
  "renamed",
  "outcome",
  "transaction",
  "rewritten",
  "reordered",
  "moved",
  "removed",
  "added",
  "count",
  "awaiting",
  "branch",
  "value",
];

/** How `after` differs from `before`. Empty when they have the same flow. */
export function diffTraces(before: Trace, after: Trace, sources?: Sources): Change[] {
  let details = compareOptions(before.options, after.options);
  if (details.length === 0) {
    const calls = new CallComparison(before.steps, after.steps, sources);
    details = [...calls.changes, ...compareArms(before.arms, after.arms, calls)];
  }
  const changes = new Map<string, Change>();
  for (const detail of details) {
    const identity = identityOf(detail);
    if (changes.has(identity)) continue;
    changes.set(identity, {
      ...detail,
      impact: impactOf(detail),
      summary: summarize(detail),
      cause: digest(identity),
      ...locate(detail, sources),
    });
  }
  return [...changes.values()].sort((a, b) =>
    byImpact(a, b) || ORDER.indexOf(a.type) - ORDER.indexOf(b.type)
  );
}

function impactOf(change: ChangeDetail): Impact {
  if (change.type === "renamed") return "refactor";
  if (["options", "outcome", "awaiting", "value"].includes(change.type)) return "behaviour";
  return "callee" in change && change.callee && change.callee.kind !== "function" ? "behaviour" : "flow";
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
  const parties = Object.values(change).filter((part): part is Callee =>
    (part as Callee | null)?.kind === "function"
  );
  for (const party of parties) {
    const line = sources.lineOf(party.name, party.file);
    if (line !== undefined) party.line = line;
  }
  const party = parties.find(({ line }) => line !== undefined);
  if (!party) return {};
  const armLine = change.type === "branch" ? sources.lineOf(party.name, party.file, change.label) : undefined;
  return { location: { file: party.file, line: armLine ?? party.line! } };
}
