import { FAIL_ON, type FailOn } from "../diff/impact.ts";
import type { Arguments, Option } from "./arguments.ts";

export const FAIL_ON_OPTION: Option = {
  value: "IMPACT",
  help: "The least impact that fails: any, flow or behaviour",
};

/** Undefined if the command line does not say. */
export function chosenFailOn(args: Arguments): FailOn | undefined {
  return args.has("fail-on") ? args.choice("fail-on", FAIL_ON) : undefined;
}
