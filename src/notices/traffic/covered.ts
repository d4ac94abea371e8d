import { type Frame, LATER } from "../../record/recording.ts";
import { EFFECT, SPY } from "../../record/sites.ts";

/**
 * Whether what a call sends needs no line of its own: it is part of an effect or a spied method, or its test wants no
 * effects. A served request is the program's work again, and so is a callback that an effect runs later.
 */
export function isCovered(call: Frame): boolean {
  if (call.recording.options.hidesEffects) return true;
  let callee: Frame | undefined;
  for (let frame: Frame | undefined = call; frame; callee = frame, frame = frame.parent) {
    if (frame.site !== EFFECT && frame.site !== SPY) continue;
    return !frame.extra?.status && (!callee || callee.hidden || callee.index !== LATER);
  }
  return false;
}
