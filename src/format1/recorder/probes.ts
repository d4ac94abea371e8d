// Passes each probe on to the recorder, and also does with it what format 1 did.

import { types } from "node:util";
import { NO_WAIT, waitCode, WAITS } from "../../instrument/table.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import { state } from "../../record/memory.ts";
import type { Probes } from "../../record/probes.ts";
import type { Frame } from "../../record/recording.ts";
import { createRelays } from "../../record/relays.ts";
import { EFFECT, RETURN } from "../../record/sites.ts";
import { describeThrown, STACK_OVERFLOW } from "../../record/thrown.ts";
import { admit } from "./admit.ts";
import { type Labeller, recordLeaves } from "./leaves.ts";
import {
  append,
  currentTicket,
  enterTicket,
  finish,
  issueTicket,
  type Node,
  push,
  suspend,
  top,
} from "./stack.ts";
import { functionAt } from "./table.ts";

const { isPromise } = types;

/** What instrumented code holds for a call: the recorder's frame, and ours. Either may be absent. */
interface Both<Real = Frame | undefined> {
  real: Real;
  node: Node | undefined;
}

/** @param labelFetch For a `fetch` that the test has stubbed. */
export function relayProbes(probes: Probes, labelFetch: Labeller): object {
  let entered: Both<unknown> | undefined;

  const starting =
    <Real>(start: (site: number, creator?: Frame) => Real, suspends: boolean) =>
    (site: number, creator?: Both): Both<Real> | undefined => {
      const real = start(site, creator ? creator.real : undefined);
      const node = functionAt(site) && admit(site, creator ? creator.node : undefined, suspends);
      return entered = real || node ? { real, node } : undefined;
    };
  const ending =
    <Real>(stop: (real: NonNullable<Real>, result: unknown) => void) =>
    ({ real, node }: Both<Real>, result: unknown): void => {
      if (real) stop(real, result);
      if (!node) return;
      const { name, role } = functionAt(node.site)!;
      const { values, closed } = node.test;
      if (values && result !== undefined && !node.hidden && !closed && !node.note?.throws) {
        (node.note ??= {}).result = values.result(result, name);
      }
      if (role === "traced" && typeof result === "object" && isPromise(result)) append(node, RETURN);
      finish(node);
    };

  function mark(both: Both | undefined): Both | undefined {
    if (!both) return both;
    probes.mark(both.real);
    if (both.node?.isRunning) both.node.mark = both.node.count;
    return both;
  }

  function pause<T>(both: Both | undefined, wait: number, value?: T): T | undefined {
    if (!both) return value;
    const { real, node } = both;
    if (node?.isRunning) {
      node.waiting = wait !== NO_WAIT;
      if (node.waiting && node.level < node.test.recording.options.depth) {
        const { form, loop } = WAITS[wait - 1]!;
        append(node, form === "call" && node.count === node.mark ? OTHER[loop]! : wait);
      }
      suspend(node);
    }
    return probes.pause(real, wait, value);
  }

  function resume<T>(both: Both | undefined, value?: T): T | undefined {
    if (!both) return value;
    if (both.node && !both.node.isRunning && !both.node.test.closed) push(both.node);
    return probes.resume(both.real, value);
  }

  return {
    ...probes,
    ...createRelays<Both>({ mark, pause, resume }),
    mark,
    pause,
    resume,
    remark: <T>(both: Both | undefined, argument: T): T => (mark(both), argument),
    enter: starting(probes.enter, false),
    enterRarely: starting(probes.enterRarely, false),
    begin: starting(probes.begin, true),
    exit: ending<number>(probes.exit),
    end: ending<Frame | undefined>(probes.end),
    here: (): Both => ({ real: probes.here(), node: top() }),
    fail({ real, node }: Both<number | Frame | undefined>, error: unknown): void {
      if (real) probes.fail(real, error);
      if (!node) return;
      const thrown = describeThrown(error);
      node.overflowed ||= thrown === STACK_OVERFLOW;
      (node.note ??= {}).throws = thrown === STACK_OVERFLOW ? "RangeError" : thrown;
    },
    args(values: unknown[]): void {
      const { real, node } = entered!;
      if (real) probes.args(values);
      if (!node?.test.values || node.hidden) return;
      (node.note ??= {}).args = node.test.values.args(values, functionAt(node.site)!.params);
    },
    arm(site: number): void {
      probes.arm(site);
      const node = top();
      const isShown = node && !(node.hidden && node.test.recording.selective);
      if (isShown && state.recording) node.test.arms[site] = true;
    },
    schedule<T>(argument: T): T {
      const node = state.recording && top();
      if (node) {
        const previous = currentTicket();
        enterTicket({ ...issueTicket(node), held: { previous } });
      }
      return probes.schedule(argument);
    },
    scheduled<T>(result: T): T {
      const ticket = currentTicket();
      if (ticket?.held) {
        const { expected } = ticket.node!.test;
        if (isPromise(result)) expected[expected.length] = { ticket, promise: result };
        enterTicket(ticket.held.previous);
        ticket.held = undefined;
      }
      return probes.scheduled(result);
    },
    watched(value: unknown): unknown {
      const callee = probes.watched(value);
      // Where it is not a stub, its own stand-in finds itself inside this one.
      return typeof value === "function" && value === globalThis.fetch
        ? recordLeaves(callee as AnyFunction, EFFECT, labelFetch)
        : callee;
    },
  };
}

const OTHER = Object.fromEntries(WAITS.map(({ loop }) => [loop, waitCode("other", loop)]));
