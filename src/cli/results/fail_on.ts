import type { Change } from "../../diff/change.ts";
import { FAIL_ON, type FailOn, isTolerated } from "../../diff/impact.ts";
import { type Entry, flowLinesOf } from "../../snapshot/entry.ts";
import type { Arguments, Option } from "../terminal/arguments.ts";

export const FAIL_ON_OPTION: Option = {
  value: "IMPACT",
  help: "The least impact that fails: any, flow or behaviour",
};

/** Undefined if the command line does not say. */
export function chosenFailOn(args: Arguments): FailOn | undefined {
  return args.has("fail-on") ? args.choice("fail-on", FAIL_ON) : undefined;
}

/** What sets two states of a project apart. */
export interface Differences {
  changes: readonly Change[];
  /** The flows of the tests that only the newer has, and of those that only the earlier has. */
  added: readonly Entry[];
  removed: readonly Entry[];
}

/** Why the differences fail, if they do. A test that is gone may hide any change, unless it has only another name. */
export function breachOf(failOn: FailOn, { changes, added, removed }: Differences): string | undefined {
  if (changes.length > 0 && !isTolerated(changes, failOn)) return "a flow has changed";
  if (failOn === "any") return added.length + removed.length > 0 ? "a test is on one side only" : undefined;
  const textOf = (entry: Entry): string => flowLinesOf(entry).join("\n");
  const kept = new Set(added.map(textOf));
  const isLost = failOn === "flow" && removed.some((entry) => !kept.has(textOf(entry)));
  return isLost ? "a test is gone, and no new one has its flow" : undefined;
}
