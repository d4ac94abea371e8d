// Puts what a side has done under the effect that caused it.

import type { Causes } from "../../flow/causes.ts";
import { sideTable } from "../../flow/links.ts";
import { type FlowNode, type FlowStep, type Nodes, start, startsIn, wait } from "../../flow/tree.ts";
import { extraOf } from "../../record/recording.ts";
import { EFFECT } from "../../record/sites.ts";
import { call } from "../../reduce/trace.ts";
import { unpackFlow, unpackSteps } from "../packing.ts";
import { START_UP } from "../protocol.ts";
import type { Outcome } from "./outcome.ts";
import type { Work } from "./side.ts";

/** The flow of a unit, as a task that is over once the unit is. */
type Earlier = (nodes: Nodes) => FlowNode;

/** Units that one side was given in turn. Each names the one before it, so they are built from the first on. */
export class Turns {
  readonly #flows: Earlier[] = [];
  readonly #builtIn = sideTable<FlowNode[]>(() => []);

  add(flow: Earlier): void {
    this.#flows.push(flow);
  }

  latest(): Earlier | undefined {
    const count = this.#flows.length;
    if (count === 0) return undefined;
    return (nodes) => {
      const built = this.#builtIn(nodes);
      while (built.length < count) built.push(this.#flows[built.length]!(nodes));
      return built[count - 1]!;
    };
  }
}

/** @param earlier The unit that the side was sure to have been given before this one. */
export function graft(
  work: Work,
  { version, ending, untraced }: Outcome,
  earlier: Earlier | undefined,
): Earlier {
  const { side, unit, frame, frame: { recording } } = work;
  const result = [ending, untraced && `not traced: ${untraced}`].filter(Boolean).join(", ") || undefined;
  const steps = version?.steps ? unpackSteps(version.steps) : [];
  recording.exceeded ??= version?.exceeded;
  for (const arm of version?.arms ?? []) recording.arms[side.siteOf(arm)] = true;

  const own = (nodes: Nodes): readonly FlowStep[] =>
    version?.flow ? unpackFlow(version.flow, nodes, recording.options.causes as Causes, side.siteOf) : [];
  const built = new WeakMap<Nodes, readonly FlowStep[]>();
  const flow = (nodes: Nodes): readonly FlowStep[] =>
    built.get(nodes) ?? built.set(nodes, [
      ...earlier ? [wait([], [earlier(nodes)])] : [],
      ...unit < START_UP ? own(nodes) : toItsEnd(own(nodes)),
    ]).get(nodes)!;

  if (side.kind === "process" && unit === START_UP) {
    // The effect keeps the name that it has without `follow`, which rules may know it by.
    const name = `process ${side.script}`;
    const isIgnored = recording.options.ignores?.(name, name, "");
    const note = { result: result! };
    extraOf(frame).abroad = {
      steps: isIgnored ? steps : [call({ kind: "effect", name, result, steps })],
      result: undefined,
      flow: (nodes) => [start(nodes.make({ kind: "effect", site: EFFECT, name, note, steps: flow(nodes) }))],
      isBeside: work.isBeside,
    };
  } else extraOf(frame).abroad = { steps, result, flow, isBeside: work.isBeside };
  return (nodes) => nodes.make({ kind: "task", isAsync: true, steps: flow(nodes) });
}

/** A unit is over once all that the runtime has called for it is: its top level, or its listeners. */
function toItsEnd(steps: readonly FlowStep[]): FlowStep[] {
  const sequences = [...startsIn(steps).keys()].filter(({ node, waiting }) =>
    node.kind === "sequence" && waiting
  );
  return [
    ...steps,
    wait([], sequences.flatMap(({ node }) => Array.from(startsIn(node.steps).keys(), ({ node }) => node))),
  ];
}
