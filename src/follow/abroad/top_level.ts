import { carriedStrand, carry } from "../../record/context.ts";
import { importing } from "../../record/handovers.ts";
import { state } from "../../record/memory.ts";
import { fallback } from "../../record/placement.ts";
import { addPromiseHooks } from "../../record/promises.ts";
import type { Handover } from "../../record/recording.ts";
import type { Unit } from "./unit.ts";

/**
 * The top level of a module has no probes, and no async context. V8 makes a promise as it starts to run one, which is
 * the moment to give it one. Its calls are then ordered like any library's. Returns the entry module's context: what
 * is imported later stands after it.
 */
export function followTopLevel(startUp: Unit): Handover {
  const first = startUp.newHandover();
  const rest = fallback.ambient = startUp.newHandover();
  const ignore = (): void => {};
  const init = (): void => {
    if (!fallback.ambient || state.base !== 0 || importing.outer !== undefined || carriedStrand()) return;
    carry(first.isLinked ? rest : first);
  };
  addPromiseHooks({ init, before: ignore, after: ignore });
  return first;
}
