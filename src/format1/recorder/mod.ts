// Format 1 placed, named and labelled calls by rules that cannot be derived from a trace of today. So in a test file
// that has such entries, a second recorder listens to the same probes, and builds what format 1 would have.

import type { Shadow, ShadowRecorder } from "../../harness/machinery/shadow.ts";
import { DEFAULT_LIMITS } from "../../harness/options/options.ts";
import type { Places } from "../../record/masks.ts";
import { isPending } from "../../record/promises.ts";
import { HIDDEN, SPY } from "../../record/sites.ts";
import { Describer } from "../../record/values.ts";
import { reduceArms } from "../../reduce/reduce.ts";
import type { Trace } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import { toTrace } from "../../snapshot/codec.ts";
import type { Entry } from "../../snapshot/entry.ts";
import { fetchLabeller, format1Adapters } from "./effects.ts";
import { recordLeaves } from "./leaves.ts";
import { relayProbes } from "./probes.ts";
import { armsOf, stepsOf } from "./reduce.ts";
import { attach, LATER, Node, openTests, pop, push, store, Test, withTicket } from "./stack.ts";
import { addModule, sites } from "./table.ts";

export function format1Shadow(places: Places): Shadow {
  return {
    adapters: format1Adapters(places),
    relay: (probes) => relayProbes(probes, fetchLabeller(places)),
    onProbed: addModule,
    spy: (method, name, target) => recordLeaves(method, SPY, () => name, undefined, target),

    lineOf: (name, file, arm) =>
      sites.find((site) =>
        site?.file === file
        && (site.kind === "arm" ? site.owner === name && site.label === arm : site.name === name && !arm)
      )?.line,

    recorder(recording, { values, redact = [], counts }, stored): ShadowRecorder {
      let effects: Set<string> | undefined;
      const test = new Test(
        recording,
        values ? new Describer(redact, places) : undefined,
        (name) => (effects ??= effectsIn(stored)).has(name),
      );
      openTests.add(test);
      return {
        run: (body) =>
          withTicket({ node: test.root, order: 0 }, () => {
            push(test.root);
            try {
              return body();
            } finally {
              pop(test.root);
            }
          }),
        close: () => close(test),
        trace({ options: { redact, ...rest } }, hasArms): Trace {
          // `redact` shaped nothing but values.
          const options = values && redact ? { ...rest, redact } : rest;
          return {
            options,
            steps: stepsOf(test, counts !== "ignore"),
            arms: hasArms ? reduceArms(armsOf(test), recording) : [],
          };
        },
      };
    },
  };
}

function close(test: Test): void {
  test.closed = true;
  openTests.delete(test);
  const placeholders = test.expected.slice(-4096).filter(({ ticket, promise }) =>
    !ticket.isUsed && isPending(promise)
  )
    .map(({ ticket }) =>
      Object.assign(new Node(test, ticket.node, LATER, HIDDEN, true), {
        waiting: true,
        turn: { ticket: ticket.order, position: 0, arrival: 0 },
      })
    );
  for (const node of [...test.suspended.filter(({ call }) => call === 0), ...placeholders, test.root]) {
    store(node);
    attach(node);
  }
}

function effectsIn(entry: Entry | undefined): Set<string> {
  const names = new Set<string>();
  try {
    const { steps } = toTrace(entry ?? { lines: [] }, "", DEFAULT_LIMITS.bytes);
    forEachCall(steps, ({ kind, name }) => kind === "effect" && names.add(name));
  } catch {
    // The verdict says what is wrong with the entry.
  }
  return names;
}
