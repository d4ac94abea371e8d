import type { CallInfo, Rule, RuleOptions } from "../types.ts";
import { checkRuleOptions } from "../validate.ts";
import { define, does } from "./kit.ts";

/** Every asynchronous effect is awaited, or returned to something that awaits it. */
export function noFloatingEffects(options: RuleOptions = {}): Rule {
  checkRuleOptions("noFloatingEffects", options);
  const isAsyncEffect = ({ kind, isAsync, name }: CallInfo): boolean =>
    kind !== "function" && isAsync && !name.startsWith("serve ");
  return define("noFloatingEffects", [], options, {
    check(flow, report): void {
      for (const call of flow.calls()) {
        if (!call.isFloating) continue;
        const [effect] = call.kind === "function" ? call.calls(isAsyncEffect) : [];
        report(
          call,
          `${does(call)} and nothing waits for it${effect ? `, although it runs \`${effect.name}\`` : ""}`,
        );
      }
    },
  });
}
