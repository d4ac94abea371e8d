import { carry, carrying } from "../record/context.ts";
import { running, runningStrand } from "../record/handovers.ts";
import { delivery } from "../record/placement.ts";
import type { Handover, Strand } from "../record/recording.ts";
import { apart } from "../record/stack.ts";

/**
 * Has the rest of this turn, in which a message is given to its listeners, belong to `handover`.
 *
 * @param takesClosures Also a listener that would belong to the call that made it.
 */
export function beginDelivery(handover: Handover | undefined, takesClosures: boolean): Strand | undefined {
  carry(handover);
  delivery.takesClosures = takesClosures;
  return delivery.strand = runningStrand();
}

/** For a `dispatch` that begins a delivery: undoes that when it is over. */
export function delivering<T>(dispatch: () => T): T {
  const { strand } = running;
  try {
    return apart(() => carrying(undefined, dispatch));
  } finally {
    running.strand = strand;
    delivery.strand = undefined;
  }
}
