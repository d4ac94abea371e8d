// What every report tells first, and what it leaves out when there is too much.

import {
  byImpact,
  type Cause,
  type Change,
  IMPACTS,
  type RunReport,
  type TestResult,
  worstImpact,
} from "./kit.ts";

/**
 * What a cause means for the run.
 *
 * - `failing`: the run fails, and this is among the reasons.
 * - `tolerated`: `failOn` lets it pass.
 * - `accepted`: an update took it in.
 * - `reported`: the run only tells of changes, as a comparison does.
 */
export type Standing = "failing" | "tolerated" | "accepted" | "reported";

export interface ToldCause extends Required<Cause> {
  standing: Standing;
  /** Its headline is all that there is to say. */
  isBrief: boolean;
  /** The changes to show under the headline. */
  further: Change[];
  /** How many more there are. */
  untold: number;
}

export interface Room {
  causes: number;
  /** Changes of behaviour beyond the headlines, for all causes together. */
  behaviour: number;
  /** The causes that may show lesser changes too. */
  explained: number;
  /** The changes under one headline, past which no lesser one is added. */
  each: number;
}

export const ALL_THE_ROOM: Room = {
  causes: Infinity,
  behaviour: Infinity,
  explained: Infinity,
  each: Infinity,
};

export function isBehaviour({ impact }: Pick<Change, "impact">): boolean {
  return impact === "behaviour";
}

/** The causes to tell, the worst first. If any change of behaviour finds no room, nothing lesser is told. */
export function rankCauses(report: RunReport, room: Room): { told: ToldCause[]; omitted: Cause[] } {
  const causes = report.causes.map(inFull).sort(byImpact);
  const grave = causes.filter(isBehaviour);
  const wanted = grave.slice(0, room.causes).map(({ changes }) =>
    changes.slice(1).filter(isBehaviour).length
  );
  const shares = shareOut(room.behaviour, wanted);
  const isCrowded = grave.length > room.causes || shares.some((share, index) => share < wanted[index]!);
  let explained = 0;
  const told = (isCrowded ? grave : causes).slice(0, room.causes).map((cause, index): ToldCause => {
    const standing = standingOf(cause, report);
    const isBrief = cause.impact === "refactor" || standing === "tolerated";
    const rest = isBrief ? [] : cause.changes.slice(1).sort(byImpact);
    const mayShowLesser = !isCrowded && !isBrief && explained++ < room.explained;
    const further = rest.slice(0, Math.max(shares[index] ?? 0, mayShowLesser ? room.each : 0));
    return { ...cause, standing, isBrief, further, untold: rest.length - further.length };
  });
  return { told, omitted: causes.slice(told.length) };
}

/** For a cause that was made by hand, as a test of a reporter does. */
function inFull(cause: Cause): Required<Cause> {
  const { changes, tests } = cause;
  return {
    impact: worstImpact(changes) ?? "flow",
    summary: changes[0]?.summary ?? "",
    diff: tests[0]?.diff ?? [],
    ...cause,
  };
}

/** One each in turn, so that no large claim crowds out a small one. */
function shareOut(room: number, claims: number[]): number[] {
  const turns = claims.flatMap((claim, index) =>
    Array.from({ length: claim }, (_, turn) => ({ index, turn }))
  );
  const shares = claims.map(() => 0);
  for (const { index } of turns.sort((a, b) => a.turn - b.turn).slice(0, room)) shares[index]!++;
  return shares;
}

function standingOf(cause: Cause, { ok }: RunReport): Standing {
  const { tests } = cause;
  // What passes in some tests is not to blame in those that have a worse change, or break a rule.
  const others = tests.filter(({ status }) => status !== "tolerated");
  const hasWorse = ({ status, changes }: TestResult): boolean =>
    status === "violated" || changes.some((change) => byImpact(change, cause) < 0);
  if (others.length < tests.length && others.every(hasWorse)) return "tolerated";
  if (tests.every(({ status }) => status === "tolerated" || status === "updated")) return "accepted";
  return ok ? "reported" : "failing";
}

/** `1 behaviour, 2 refactor`. */
export function impactCounts(causes: readonly Cause[]): string {
  return IMPACTS.flatMap((wanted) => {
    const { length } = causes.filter(({ impact }) => impact === wanted);
    return length > 0 ? `${length.toLocaleString("en-US")} ${wanted}` : [];
  }).join(", ");
}

/** The command to offer. A tolerated change asks for none, and a comparison or a broken rule has none. */
export function offeredCommand({ acceptCommand, comparison, tests }: RunReport): string | undefined {
  const isPending = tests.some(({ status }) => status === "drifted" || status === "missing");
  return isPending && !comparison ? acceptCommand : undefined;
}
