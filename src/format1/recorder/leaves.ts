import type { AnyFunction } from "../../record/effects/patch.ts";
import { IDLE, state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { EFFECT, SPY } from "../../record/sites.ts";
import { describeThrown } from "../../record/thrown.ts";
import { admit } from "./admit.ts";
import {
  currentTicket,
  finish,
  issueTicket,
  LATER,
  type Node,
  openTests,
  type Ticket,
  top,
  withTicket,
} from "./stack.ts";
import { callsByName } from "./table.ts";

const { apply } = Reflect;

export type Labeller = (args: unknown[], self: unknown) => string;

/**
 * Returns `original` with its calls recorded as format 1 did.
 *
 * @param importedAs For a function of `node:fs` or the like, which format 1 missed once it was passed around.
 * @param spied For a spied method, its object.
 */
export function recordLeaves<F extends AnyFunction>(
  original: F,
  site: number,
  label: Labeller,
  importedAs?: string,
  spied?: object,
): F {
  const nameOf = (args: unknown[], self: unknown, { test, site }: Node): string | undefined => {
    const { options } = test.recording;
    if (spied ? !options.spied.includes(spied) : !options.effects) return undefined;
    try {
      const name = label(args, self);
      return !importedAs || callsByName(site, importedAs) || test.hasStored(name) ? name : undefined;
    } catch {
      return "invalid call";
    }
  };
  return new Proxy(original, {
    apply(target, self, args): unknown {
      const caller = state.mode === IDLE ? undefined : top() ?? currentTicket()?.node;
      const name = caller && !caller.test.closed && !isLeaf(caller)
        && withPristineBuiltins(() => nameOf(args, self, caller));
      const node = name && admit(site, undefined, true, name);
      if (!node) return apply(target, self, args);
      const note = node.note = { name } as NonNullable<Node["note"]>;
      const values = spied && !node.hidden ? node.test.values : undefined;
      if (values && args.length > 0) note.args = values.args(args, []);
      try {
        const result = withTicket(issueTicket(node), () => apply(target, self, args));
        if (values && result !== undefined) note.result = values.result(result, name);
        return result;
      } catch (error) {
        note.throws = describeThrown(error);
        throw error;
      } finally {
        finish(node);
      }
    },
  });
}

function isLeaf(node: Node): boolean {
  while (node.site !== EFFECT && node.site !== SPY) {
    if (!node.hidden || node.index === LATER || !node.parent) return false;
    node = node.parent;
  }
  return true;
}

/** The requests to a server that several tests share went to the one that was running. */
export function served(handler: AnyFunction, own: Ticket | undefined): AnyFunction {
  return new Proxy(handler, {
    apply(target, self, args): unknown {
      const outermost = withPristineBuiltins(() =>
        [...openTests].filter(({ recording }) => !recording.outer)
      );
      const shared = { node: outermost.length === 1 ? outermost[0]!.root : undefined, order: 0 };
      return withTicket(own?.node?.test.closed === false ? own : shared, () => apply(target, self, args));
    },
  });
}
