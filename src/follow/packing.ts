// Traces and flows as flat lists, which JSON can hold however deep they are. What is shared stays shared.

import { type Causes, linesOf, type Place } from "../flow/causes.ts";
import {
  type FlowNode,
  type FlowStep,
  type Nodes,
  rounds,
  type Start,
  start,
  type Wait,
  wait,
} from "../flow/tree.ts";
import { type Call, call, isCall, repeat, type Step, wait as waitStep } from "../reduce/trace.ts";
import { distinctParents } from "../reduce/walk.ts";

type PackedStep = { steps: number[] } & (Partial<Omit<Call, "steps">> | { count: number } | { on: string });

/** Each step after those under it. The last is a task that holds the whole. */
export type PackedSteps = PackedStep[];

export function packSteps(steps: readonly Step[]): PackedSteps {
  const packed: PackedSteps = [];
  const places = new Map<number, number>();
  const placeOf = (step: Step): number => {
    if (places.has(step.hash)) return places.get(step.hash)!;
    const fields = isCall(step)
      ? Object.fromEntries(Object.entries(step).filter(([name, value]) => name !== "hash" && value !== false))
      : step.kind === "wait"
      ? { on: step.on }
      : { count: step.count };
    const place = packed.push({ ...fields, steps: step.steps.map(placeOf) }) - 1;
    places.set(step.hash, place);
    return place;
  };
  distinctParents(steps).forEach(placeOf);
  packed.push({ kind: "task", steps: steps.map(placeOf) });
  return packed;
}

export function unpackSteps(packed: PackedSteps): readonly Step[] {
  const all: Step[] = [];
  for (const step of packed) {
    const steps = step.steps.map((place) => all[place]!);
    all.push(
      "on" in step
        ? waitStep(step.on)
        : "count" in step
        ? repeat(step.count, steps)
        : call({ ...step, steps }),
    );
  }
  return all.at(-1)!.steps;
}

/** Nodes and lists of steps are named by their places in `parts`. */
type PackedFlowStep =
  | Omit<Start, "node" | "after" | "hash"> & { node: number; after: number[] }
  | Pick<Wait, "kind" | "poll"> & { collects: number[]; finished: number[] }
  | { kind: "repeat"; count: number; steps: number };

export interface PackedFlow {
  /** Each after those that it names. The last is the list of the root's steps. */
  parts: (PackedFlowStep[] | Omit<FlowNode, "steps" | "hash" | "rank"> & { steps: number })[];
  places: Causes["places"];
  callSites: Causes["callSites"]["entries"];
}

export function packFlow(root: FlowNode, nodes: Nodes, causes: Causes): PackedFlow {
  const parts: PackedFlow["parts"] = [];
  const places = new Map<FlowNode | readonly FlowStep[], number>();
  const ofNode = (node: FlowNode): number => places.get(node)!;
  const ofStep = (step: FlowStep): PackedFlowStep => {
    if (step.kind === "repeat") return { kind: "repeat", count: step.count, steps: ofList(step.steps) };
    if (step.kind === "wait") {
      return {
        kind: "wait",
        poll: step.poll,
        collects: step.collects.map(ofNode),
        finished: step.finished.map(ofNode),
      };
    }
    const { hash: _, ...fields } = step;
    return { ...fields, node: ofNode(step.node), after: step.after.map(ofNode) };
  };
  const ofList = (steps: readonly FlowStep[]): number =>
    places.get(steps) ?? places.set(steps, parts.push(steps.map(ofStep)) - 1).get(steps)!;
  for (const node of nodes.all.slice(0, root.rank)) {
    const { hash: _, rank: __, ...fields } = node;
    places.set(node, parts.push({ ...fields, steps: ofList(node.steps) }) - 1);
  }
  parts.push(root.steps.map(ofStep));
  const read = (place: Place): Place => ({ ...place, stack: linesOf(place) });
  return {
    parts,
    places: causes.places.map(([caller, callee, place]) => [caller, callee, read(place)]),
    callSites: causes.callSites.entries,
  };
}

/** @param siteOf Turns the id that a site has on the side into the one that it has here. */
export function unpackFlow(
  { parts, places, callSites }: PackedFlow,
  nodes: Nodes,
  causes: Causes,
  siteOf: (id: number) => number,
): readonly FlowStep[] {
  const all: (FlowNode | FlowStep[])[] = [];
  const node = (place: number): FlowNode => all[place] as FlowNode;
  const list = (place: number): FlowStep[] => all[place] as FlowStep[];
  const stepOf = (step: PackedFlowStep): FlowStep =>
    step.kind === "repeat"
      ? rounds(step.count, list(step.steps))
      : step.kind === "wait"
      ? wait(step.collects.map(node), step.finished.map(node), step.poll)
      : start(node(step.node), { ...step, node: node(step.node), after: step.after.map(node) });
  for (const part of parts) {
    all.push(
      Array.isArray(part)
        ? part.map(stepOf)
        : nodes.make({ ...part, site: siteOf(part.site), steps: list(part.steps) }),
    );
  }
  const keyOf = (callee: number | string): number | string =>
    typeof callee === "number" ? siteOf(callee) : callee;
  for (const [caller, callee, place] of places) causes.addPlace(siteOf(caller), keyOf(callee), place);
  for (const [caller, callee, site] of callSites) causes.callSites.merge(siteOf(caller), keyOf(callee), site);
  return list(all.length - 1);
}
