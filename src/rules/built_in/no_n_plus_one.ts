import { isTransaction } from "../../reduce/transactions.ts";
import type { CallInfo, FlowCall, Names, Rule, RuleOptions } from "../types.ts";
import { checkRuleOptions, NAMES } from "../validate.ts";
import { define, makerOf } from "./kit.ts";

/** The options of `noNPlusOne`. */
export interface NPlusOneOptions extends RuleOptions {
  /** How many rounds make a pattern. 3 by default. */
  threshold?: number;
  /** What must not be repeated. By default every effect but those on files and processes. */
  of?: Names;
}

const NO_ROUND_TRIP =
  /^(?:Deno\.|fs\.|run |serve |respond$|worker |process |reply$|\S+ (?:BEGIN|START TRANSACTION|COMMIT|ROLLBACK|SAVEPOINT|RELEASE|transaction)\b)/;

function isRoundTrip({ kind, name }: CallInfo): boolean {
  return kind === "effect" && !NO_ROUND_TRIP.test(name);
}

/** It sends its callees together, as `redis pipeline` does. */
function isBatch(call: CallInfo | undefined): boolean {
  return !!call && isRoundTrip(call);
}

/** No loop or recursion repeats one statement or request for each item. A test's own loop does not count. */
export function noNPlusOne(options: NPlusOneOptions = {}): Rule {
  checkRuleOptions("noNPlusOne", options, {
    threshold: {
      expected: "a whole number from 2 up",
      accepts: (value) => Number.isInteger(value) && value as number > 1,
    },
    of: NAMES,
  });
  const { threshold = 3, of } = options;
  const repeatable = of ?? isRoundTrip;
  // What fails and is tried again is not done for each item.
  const counts = (call: FlowCall): boolean => !call.throws && !isBatch(call.caller) && !call.isByTest;

  return define("noNPlusOne", [], options, {
    subjects: of ? [of] : [],
    check(flow, report): void {
      if (flow.count(repeatable) < threshold) return;
      const all = [...flow.calls(repeatable)].filter(counts);
      const isRepeatable = new Set(all.map(keyOf));
      /** Reports each statement that is in enough of these rounds. */
      const inspect = (caller: FlowCall, rounds: FlowCall[], who: string): void => {
        const tally = new Map<string, { call: FlowCall; rounds: number }>();
        for (const round of rounds) {
          const calls = isRepeatable.has(keyOf(round))
            ? [round]
            : [...round.calls(repeatable)];
          for (const [name, same] of Map.groupBy(calls.filter(counts), ({ name }) => name)) {
            const entry = tally.get(name) ?? tally.set(name, { call: same[0]!, rounds: 0 }).get(name)!;
            entry.rounds += round.times;
          }
        }
        for (const { call, rounds } of tally.values()) {
          const items = Math.min(rounds, caller.roundsOf(call));
          if (items >= threshold) {
            report(call, `${who} runs \`${call.name}\` once for each of ${items} items: an N+1`);
          }
        }
      };

      const recursive = new Set<string>();
      for (const caller of flow.calls()) {
        if (caller.count(repeatable) < threshold) continue;
        const who = caller.kind === "function" || !isTransaction(caller)
          ? `\`${caller.name}\``
          : makerOf(caller);
        for (const rounds of Map.groupBy(caller.callees.filter(counts), keyOf).values()) {
          if (timesOf(rounds) >= threshold) inspect(caller, rounds, who);
        }
        // A function that calls itself for each item has no loop.
        const key = keyOf(caller);
        if (caller.kind !== "function" || recursive.has(key)) continue;
        recursive.add(key);
        const isSame = (call: CallInfo): boolean => call.name === caller.name && call.file === caller.file;
        if (caller.count(isSame) + 1 < threshold) continue;
        // A timeout that sets itself again is a poll.
        const isPolled = ({ path }: FlowCall): boolean =>
          path.slice(caller.path.length).some(({ isPeriodic }) => isPeriodic);
        if (timesOf([...caller.calls(isSame)].filter((call) => !isPolled(call))) + 1 < threshold) continue;
        for (const [name, same] of Map.groupBy(
          [...caller.calls(repeatable).within(isSame)].filter((call) => counts(call) && !isPolled(call)),
          ({ name }) => name,
        )) {
          const times = timesOf(same);
          if (times >= threshold) {
            report(same[0]!, `${who} calls itself, and runs \`${name}\` ${times} times: an N+1`);
          }
        }
      }
    },
  });
}

function timesOf(calls: FlowCall[]): number {
  return calls.reduce((sum, { times }) => sum + times, 0);
}

function keyOf({ kind, file, name }: CallInfo): string {
  return `${kind} ${file} ${name}`;
}
