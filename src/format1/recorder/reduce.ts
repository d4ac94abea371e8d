import { LAST_WAIT } from "../../instrument/table.ts";
import { EFFECT, HIDDEN, type LoadedArm, PENDING, RETURN, SPY } from "../../record/sites.ts";
import { type Call, call, compareText, type Step } from "../../reduce/trace.ts";
import { IN_TURN } from "./admit.ts";
import { Level, type Reduced } from "./level.ts";
import { LATER, type Node, type Test } from "./stack.ts";
import { functionAt, sites } from "./table.ts";

export function armsOf({ arms }: Test): LoadedArm[] {
  return Object.keys(arms).flatMap((id) => sites[Number(id)] as LoadedArm ?? []);
}

export function stepsOf({ store, root, recording, values }: Test, counts: boolean): readonly Step[] {
  const stored = new Map<number, Reduced>();
  const byNode = new Map<Node, Reduced>();
  const ofStored = (id: number): Reduced => stored.get(id) ?? stored.set(id, reduce(id)).get(id)!;
  const callOf = (node: Node): Call => byNode.get(node)!.call;

  // Callees come before their callers in both loops, so nothing recurses.
  const unusable = new Set([PENDING]);
  for (const id of store.calls()) {
    store.forEachPair(id, (callee) => unusable.has(callee) && unusable.add(id));
    if (!unusable.has(id)) ofStored(id);
  }
  const nodes = [root];
  for (const { attached } of nodes) for (const node of attached ?? []) nodes.push(node);
  for (const node of nodes.reverse()) byNode.set(node, reduce(node.call, node));
  return callOf(root).steps;

  function reduce(id: number, node?: Node): Reduced {
    const site = store.siteOf(id);
    const declared = functionAt(site);
    const { name = declared?.name, throws, args, result } = store.noteOf(id);
    const level = new Level(counts, site === HIDDEN || recording.options.modulesOnly);
    const attached = node?.overflowed ? [] : node?.attached ?? [];
    addOwnSteps(level, id, attached.filter(({ index }) => index !== LATER), node === root);
    addLaterSteps(level, attached.filter(({ index }) => index === LATER));
    return {
      async: (declared?.async ?? true) || level.hasReturnedPromise,
      call: call({
        kind: site === HIDDEN ? "task" : site === EFFECT ? "effect" : site === SPY ? "spy" : "function",
        name,
        file: declared?.file,
        unfinished: node?.waiting,
        throws,
        args: args ? values!.scrub(args) : undefined,
        result: result ? values!.scrub(result) : undefined,
        steps: level.finish(),
      }),
    };
  }

  function addOwnSteps(level: Level, id: number, patches: Node[], isRoot: boolean): void {
    patches.sort((a, b) => b.index - a.index);
    let position = 0;
    const addCall = (reduced: Reduced, count: number): void => {
      level.addCall(reduced, count);
      position += count;
      if (isRoot && reduced.call.kind === "task") level.awaitLast();
    };
    store.forEachPair(id, (callee, count) => {
      const end = position + count;
      if (callee === RETURN) level.addReturn();
      else if (callee > 0 && callee <= LAST_WAIT) level.addWait(callee, count);
      else {
        while (patches.length > 0 && patches.at(-1)!.index < end) {
          const patch = patches.pop()!;
          if (patch.index > position) addCall(ofStored(callee), patch.index - position);
          addCall(byNode.get(patch)!, 1);
        }
        if (position < end) addCall(ofStored(callee), end - position);
      }
      position = end;
    });
  }

  function addLaterSteps(level: Level, later: Node[]): void {
    const ticketOf = ({ turn }: Node): number => turn!.ticket || Number.MAX_SAFE_INTEGER;
    later.sort((a, b) =>
      ticketOf(a) - ticketOf(b) || a.turn!.position - b.turn!.position || a.turn!.arrival - b.turn!.arrival
      || compareText(callOf(a).name, callOf(b).name) || callOf(a).hash - callOf(b).hash
    );
    for (const node of later) {
      const made = callOf(node);
      if (node.turn!.ticket !== IN_TURN) level.addLater(made);
      else level.addSteps(made.kind === "task" ? made.steps : [made]);
    }
  }
}
