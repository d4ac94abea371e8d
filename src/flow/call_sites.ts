// What is known of the calls that lead to effects, by the function that makes them: which of its loops repeat an
// effect, and whether it keeps their promises.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import type { ResultUse, StatementFacts } from "../instrument/rule_facts.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { Frame, type Handover, LATER, RETURNED } from "../record/recording.ts";
import { FIRST_SITE, functionAt, HIDDEN, loadedSites } from "../record/sites.ts";
import { sideTable } from "./links.ts";
import { isPeriodic, isRoundOfTimer, roundOf } from "./periodic.ts";

const emptyRecord = Object.create.bind(Object, null, {});

/** What one function does with another, or with an effect. */
export interface CallSite {
  /** What its statements do with the result. `kept` stands for any that is not known. */
  uses: { [use in Exclude<ResultUse, "returned"> | "kept"]?: true };
  /** It is made in the rounds of an interval or a poll. */
  isPeriodic?: true;
  /** For an effect at any depth: the most rounds of one loop that ran it. */
  rounds: number;
}

/** The site of a function, or the name of an effect. */
export type CalleeKey = number | string;

interface Progress {
  isUseNoted: boolean;
  /** The effects for which it has been counted as a round. */
  counted: Record<string, true>;
  /** How many of its own calls have run each effect, by statement. */
  counts: Record<string, number>;
}

const progressOf = sideTable((): Progress => ({
  isUseNoted: false,
  counted: emptyRecord(),
  counts: emptyRecord(),
}));
/** The first call that other people's code has made for a statement. */
const firstCallOf = sideTable((): { call?: Frame } => ({}));

export class CallSites {
  readonly #byCaller: Record<number, Record<CalleeKey, CallSite>> = emptyRecord();

  get(caller: number, callee: CalleeKey): CallSite | undefined {
    return this.#byCaller[caller]?.[callee];
  }

  /** Empty for a function that has led to no effect. */
  allOf(caller: number): CallSite[] {
    return Object.values(this.#byCaller[caller] ?? {});
  }

  get entries(): [caller: number, callee: CalleeKey, site: CallSite][] {
    return Object.entries(this.#byCaller).flatMap(([caller, sites]) =>
      Object.entries(sites).map(([callee, site]): [number, CalleeKey, CallSite] => [
        Number(caller),
        /^\d+$/.test(callee) ? Number(callee) : callee,
        site,
      ])
    );
  }

  /** Takes in what a worker or a child process has found. */
  merge(caller: number, callee: CalleeKey, { uses, isPeriodic, rounds }: CallSite): void {
    const site = this.#open(caller, callee);
    Object.assign(site.uses, uses);
    if (isPeriodic) site.isPeriodic = true;
    site.rounds = Math.max(site.rounds, rounds);
  }

  /** Call as an effect or a spied method starts. */
  noteEffect(effect: Frame, name: string): void {
    for (let call = effect; call.parent && !progressOf(call).isUseNoted; call = call.parent) {
      progressOf(call).isUseNoted = true;
      const site = this.#open(
        keyOf(call.parent),
        call === effect ? name : call.extra?.note?.name ?? keyOf(call),
      );
      site.uses[resultUseOf(call)] = true;
      if (isPeriodic(call)) site.isPeriodic = true;
    }
    // How often an interval or a poll has gone round says nothing of the loops above it.
    for (let call = effect; call.parent && !progressOf(call).counted[name]; call = call.parent) {
      progressOf(call).counted[name] = true;
      const site = this.#open(keyOf(call.parent), name);
      const rounds = countRound(call, name);
      if (rounds > site.rounds) site.rounds = rounds;
      if (isPeriodic(call)) return;
    }
  }

  #open(caller: number, callee: CalleeKey): CallSite {
    return (this.#byCaller[caller] ??= emptyRecord())[callee] ??= { uses: {}, rounds: 0 };
  }
}

/** As in a flow, where the test's functions have no site. */
function keyOf({ hidden, isLeftOut, site }: Frame): number {
  return hidden && !isLeftOut ? HIDDEN : site;
}

/** Counts a call as one more round of the statement that made it. Returns 0 unless that statement is seen to loop. */
function countRound(call: Frame, effect: string): number {
  const parent = call.parent!;
  const declared = functionAt(call.site);
  const statement = statementOf(call);
  const { written = 1, loop } = factsOf(parent, statement);
  if (call.index === LATER && !isIterated(call, loop !== undefined)) return 0;
  // That a library sends like statements for one call of it shows no loop.
  if (!declared && parent.site >= FIRST_SITE && !functionAt(parent.site)?.hasLoop) return 0;
  // The runs of a generator come between the statements of the loop that drives it.
  const place = declared?.generator ? "generator" : loop ? `loop ${loop}` : statement;
  const key = `${roundOf(call)} ${place} ${call.site} ${effect}`;
  const { counts } = progressOf(parent);
  const count = counts[key] = (counts[key] ?? 0) + 1;
  // A callback is written once, however many other calls stand beside it.
  return count > (declared?.ordering === "inline" ? 1 : written) ? count : 0;
}

/**
 * Whether a call that a library or the event loop makes may be one of several items. A listener, or a handler that
 * goes on being called when the function that registered it is over, is called for as many events as happen to come.
 */
function isIterated(call: Frame, isInLoop: boolean): boolean {
  const { calledBy: handover, parent } = call;
  const ordering = functionAt(call.site)?.ordering;
  if (!handover) return ordering === "stream" || isInLoop && ordering !== "listener";
  if (isRoundOfTimer(call)) return false;
  if ((firstCallOf(handover).call ??= call) === call) return true;
  return parent!.call === 0 || handover.fate?.at === RETURNED || !!parent!.extra?.status;
}

function statementOf({ index, calledIn, calledBy, site }: Frame): number {
  return index !== LATER ? calledIn : calledBy?.statement ?? functionAt(site)?.statement ?? 0;
}

export function resultUseOf(start: Frame | Handover): keyof CallSite["uses"] {
  const isCall = start instanceof Frame;
  let caller = isCall ? start.parent! : start.frame;
  const facts = factsOf(caller, isCall ? statementOf(start) : start.statement);
  if (facts.precedesStream && isCall && start.index === LATER) return "streamed";
  let { use } = facts;
  if (use !== "returned") return use ?? "kept";
  if (caller.hidden && !caller.isLeftOut) return "kept";
  // A promise that is returned is waited for. So what is left is no promise, and it is up to the callers to read it.
  for (; use === "returned" && caller.parent; caller = caller.parent) {
    if (caller.index === LATER || functionAt(caller.site)?.ordering === "inline") break;
    use = factsOf(caller.parent, statementOf(caller)).use;
  }
  return use === "discarded" ? use : "streamed";
}

const NO_FACTS: StatementFacts = {};
const factsBySite: Record<number, Record<number, StatementFacts>> = emptyRecord();
/** A synchronous function of the test's has no frame, so its statements are taken for its caller's. */
const ofTests = { sites: 0, facts: emptyRecord() as Record<number, StatementFacts> };

function factsOf({ site }: Frame, statement: number): StatementFacts {
  const own = site < FIRST_SITE
    ? undefined
    : (factsBySite[site] ??= withPristineBuiltins(() => JSON.parse(functionAt(site)?.statements ?? "{}")))[
      statement
    ];
  if (own || statement === 0) return own ?? NO_FACTS;
  if (ofTests.sites < loadedSites().length) withPristineBuiltins(indexTests);
  return ofTests.facts[statement] ?? NO_FACTS;
}

function indexTests(): void {
  for (const site of loadedSites().slice(ofTests.sites)) {
    const statements = site.kind === "function" && site.statements;
    if (site.role === "hidden" && statements) Object.assign(ofTests.facts, JSON.parse(statements));
  }
  ofTests.sites = loadedSites().length;
}
