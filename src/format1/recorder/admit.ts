// Whether format 1 showed a call, and where it hung it.

import { withPristineBuiltins } from "../../record/pristine.ts";
import { currentTicket, LATER, Node, push, type Ticket, top } from "./stack.ts";
import { functionAt } from "./table.ts";

/** The ticket of a call that came from the event loop, yet is the next step of the test itself. */
export const IN_TURN = -1;

let arrivals = 0;

export function admit(
  site: number,
  creator: Node | undefined,
  suspends: boolean,
  name = "",
): Node | undefined {
  const declared = functionAt(site);
  const parent = top();
  if (creator?.test.closed) creator = undefined;
  if (declared?.ordering === "stream") {
    const root = (parent ?? currentTicket()?.node)?.test.root;
    return admitLater(site, creator, creator ? undefined : { node: root, order: 0 }, name);
  }
  if (!parent) return admitLater(site, creator, currentTicket(), name);
  if (parent.test.closed) return undefined;
  const hidden = isHidden(site, name, parent);
  return hidden && !suspends ? undefined : open(new Node(parent.test, parent, parent.count, site, hidden));
}

function admitLater(
  site: number,
  creator: Node | undefined,
  ticket: Ticket | undefined,
  name: string,
): Node | undefined {
  const parent = laterParent(creator, ticket);
  if (!parent || parent.test.closed) return undefined;
  const node = new Node(parent.test, parent, LATER, site, isHidden(site, name, parent));
  const turn = node.turn = { ticket: 0, position: 0, arrival: 0 };
  const ordering = functionAt(site)?.ordering;
  if (parent === ticket?.node) {
    turn.ticket = ticket.order;
    ticket.isUsed = true;
  }
  if (parent === creator && ordering !== "declared") turn.position = site;
  const isInTurn = !parent.parent && turn.ticket === 0 && ordering === "test";
  if (isInTurn) turn.ticket = IN_TURN;
  if (isInTurn || ordering === "stream" && parent === creator) turn.arrival = ++arrivals;
  return open(node);
}

function laterParent(creator: Node | undefined, ticket: Ticket | undefined): Node | undefined {
  const scheduler = ticket?.node;
  if (!scheduler) return creator;
  if (creator?.test !== scheduler.test) return scheduler;
  if (ticket.order === 0) return creator;
  // A ticket is inherited by all that its callback goes on to do. A closure made since then knows better.
  for (let node: Node | undefined = creator; node && node !== scheduler; node = node.parent) {
    if (node.parent === scheduler && node.turn?.ticket === ticket.order) return creator;
  }
  return scheduler;
}

function isHidden(site: number, name: string, { test, level, file }: Node): boolean {
  const { depth, modulesOnly, ignores } = test.recording.options;
  const declared = functionAt(site);
  if (declared?.role === "hidden" || level >= depth || modulesOnly && declared?.file === file) return true;
  if (!ignores) return false;
  if (!declared) return withPristineBuiltins(() => ignores(name, name, ""));
  return test.ignored[site] ??= withPristineBuiltins(() =>
    ignores(declared.name, declared.owner, declared.file)
  );
}

function open(node: Node): Node {
  const above = node.parent!;
  node.level = above.level + (node.hidden ? 0 : 1);
  node.file = node.hidden ? above.file : functionAt(node.site)?.file ?? "";
  return push(node);
}
