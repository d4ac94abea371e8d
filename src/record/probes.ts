import { withoutProbes } from "../instrument/markers.ts";
import * as callProbes from "./call_probes.ts";
import { watched } from "./effects/stubs.ts";
import { detach, gather, nextPart, schedule, scheduled, statement } from "./handovers.ts";
import { state } from "./memory.ts";
import * as pollProbes from "./polls.ts";
import { withPristineBuiltins } from "./pristine.ts";
import { quote, unquote } from "./quotes.ts";
import type { Frame } from "./recording.ts";
import { createRelays } from "./relays.ts";
import * as suspensionProbes from "./suspension_probes.ts";
import { timer } from "./timers.ts";
import { collect } from "./waits.ts";

const PROBES = {
  ...callProbes,
  ...pollProbes,
  ...suspensionProbes,
  ...createRelays<Frame>(suspensionProbes),
  collect,
  detach,
  gather,
  nextPart,
  quote,
  rename,
  schedule,
  scheduled,
  state,
  statement,
  timer,
  unquote,
  watched,
};

/** All that instrumented code calls. */
export type Probes = typeof PROBES;

/**
 * Makes the probes available to instrumented code, under each name that it asks for.
 *
 * @param relay Lets a second recorder hear of each probe.
 */
export function createProbes(
  nodeTest: (body: unknown) => unknown,
  relay: (probes: Probes) => object = (probes) => probes,
): (name: string) => void {
  // Frozen, and held by a read-only global, so that V8 treats each probe as a constant and inlines it.
  const probes = Object.freeze({ ...relay(PROBES), nodeTest });
  hideProbesFromToString();
  return (name) => void (name in globalThis || Object.defineProperty(globalThis, name, { value: probes }));
}

const { apply, defineProperty } = Reflect;

function rename(fn: object, name: string): object {
  defineProperty(fn, "name", { value: name });
  return fn;
}

/** Programs send a function's text to workers and to `new Function`, where there are no probes to call. */
function hideProbesFromToString(): void {
  const native = Function.prototype.toString;
  const { includes } = String.prototype;
  const { toString } = {
    toString(this: unknown): string {
      const text: string = apply(native, this === toString ? native : this, []);
      return apply(includes, text, ["/*<tl:"]) ? withPristineBuiltins(() => withoutProbes(text)) : text;
    },
  };
  defineProperty(Function.prototype, "toString", { value: toString });
}
