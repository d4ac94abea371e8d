// From a closed recording to its flow.

import {
  type Fate,
  Frame,
  type Handover,
  LATER,
  type Recording,
  RETURNED,
  Strand,
} from "../record/recording.ts";
import { isRevised } from "../record/revisions.ts";
import { EFFECT, functionAt, HIDDEN, PENDING, RETURN, SPY, STRETCH } from "../record/sites.ts";
import { type CallOf, callsIn, dealTwins, rootsOf } from "../reduce/strands.ts";
import { FINISHED, type Known, linksOf, Mark, NOTHING, STARTED } from "./links.ts";
import { type Context, OwnSteps, type Woven } from "./own_steps.ts";
import { asRounds, markOf } from "./timed_rounds.ts";
import {
  type FlowNode,
  type FlowStep,
  NO_NODES,
  type Nodes,
  rounds,
  type Start,
  start,
  wait,
} from "./tree.ts";

/** What a node is made from: a stored call, a frame, the root of a sequence, or how far a call had come. */
type Source = number | Frame | Strand | Mark;

/**
 * Returns the node of the test itself.
 *
 * @param shownHashOf For a flow that is to be stored: it orders what timing would. Causes are then left out.
 */
export function buildFlow(
  recording: Recording,
  nodes: Nodes,
  shownHashOf?: (node: FlowNode) => number,
): FlowNode {
  return new Builder(recording, nodes, shownHashOf).run();
}

class Builder {
  readonly #built = new Map<Source, FlowNode | undefined>();
  readonly #context: Context;
  readonly #requests = new Map<Frame, Frame>();

  constructor(
    readonly recording: Recording,
    readonly nodes: Nodes,
    readonly shownHashOf: ((node: FlowNode) => number) | undefined,
  ) {
    const nodeOf = (call: number): FlowNode => this.#built.get(call) ?? this.#build(HIDDEN);
    this.#context = { store: recording.store, nodeOf, stretches: new Map(), lengths: new Map() };
  }

  run(): FlowNode {
    const { root, twins, store } = this.recording;
    // Callees are stored before their callers.
    const unusable = new Set<number>();
    for (const id of store.calls()) {
      let isPending = false;
      store.forEachPair(id, (callee) => {
        isPending ||= callee === PENDING || unusable.has(callee);
        if (callee > RETURN || callee === HIDDEN) this.#build(callee);
      });
      if (isPending) unusable.add(id);
      else if (store.siteOf(id) !== STRETCH) this.#build(id);
    }
    if (this.shownHashOf) dealTwins(twins, (answer) => (this.#build(answer), this.#callOf(answer)));
    return this.#build(root);
  }

  /** Depth first, with no recursion. A node that would contain itself, as by waiting for its caller, goes without. */
  #build(top: Source): FlowNode {
    const built = this.#built;
    for (const path = built.has(top) ? [] : [{ source: top, needs: this.#needsOf(top) }]; path.length > 0;) {
      const { source, needs } = path.at(-1)!;
      if (!built.has(source)) built.set(source, undefined);
      const next = needs.pop();
      if (next === undefined) built.set(path.pop()!.source, this.#assemble(source));
      else if (!built.has(next)) path.push({ source: next, needs: this.#needsOf(next) });
    }
    return built.get(top)!;
  }

  #needsOf(source: Source): Source[] {
    if (typeof source === "number") return [];
    if (source instanceof Strand) {
      const strands = [source];
      for (const { branches = [] } of strands) for (const branch of branches) strands.push(branch);
      return strands.flatMap(({ calls = [] }) => calls).flatMap((call) => [call, ...this.#knownAtStart(call)])
        .reverse();
    }
    if (source instanceof Mark) return [source.call, ...this.#knownAtStart(source.call)];
    const { attached = [], handovers = [] } = source.extra ?? {};
    const { joins = [], collects = [] } = linksOf(source);
    return [
      ...joins.flatMap(({ known }) => this.#trusted(known, source)),
      ...collects.flatMap(({ start }): Source[] => start instanceof Frame ? [start] : rootsOf(start)),
      ...handovers.flatMap(rootsOf),
      ...attached.flatMap((call) => call.extra!.isInStrand ? [] : this.#knownAtStart(call)),
      ...attached.toReversed(),
    ];
  }

  #assemble(source: Source): FlowNode {
    if (typeof source === "number") return this.#ofCall(source);
    if (source instanceof Strand) return this.#ofSequence(source);
    if (source instanceof Mark) return this.#ofMark(source);
    return this.#ofCall(source.call || HIDDEN, source);
  }

  #ofCall(id: number, frame?: Frame, end?: number): FlowNode {
    const { store } = this.recording;
    const [site, note] = [store.siteOf(id), store.noteOf(id)];
    const declared = functionAt(site);
    const { unfinished = false, overflowed, status, abroad } = frame?.extra ?? {};
    const own = new OwnSteps(this.#context, frame && !overflowed ? this.#wovenInto(frame) : NOT_WOVEN, end);
    const steps = own.read(id);
    if (abroad && !this.shownHashOf) { for (const step of abroad.flow(this.nodes)) steps.push(step); }
    return this.nodes.make({
      kind: site === HIDDEN ? "task" : site === EFFECT ? "effect" : site === SPY ? "spy" : "function",
      site,
      name: note.name ?? declared?.name ?? "",
      note: abroad?.result ? { ...note, result: abroad.result } : note,
      isBeside: !!abroad?.isBeside,
      abroad: this.shownHashOf && abroad?.steps,
      isAsync: own.hasReturnedPromise || (site === HIDDEN ? !note.leftOut : declared?.async ?? !!note.async),
      unfinished,
      rejection: frame && linksOf(frame).rejection,
      status: status && `${status() ?? ""}`,
      steps,
    });
  }

  #wovenInto(frame: Frame): Map<number, Woven> {
    const all = new Map<number, Woven>();
    const at = (position: number): Woven =>
      all.get(position) ?? all.set(position, { sequences: [], collects: [] }).get(position)!;
    const { attached = [], handovers = [], intervals = [], pollMarks = [] } = frame.extra ?? {};
    const { joins = [], collects = [], closures } = linksOf(frame);
    for (const call of attached) {
      const [node, { fate }] = [this.#built.get(call), call.extra!];
      if (call.index === LATER || !node) continue;
      at(call.index).call = start(node, { waiting: this.#waitingFor(call, fate) });
      if (fate && fate.at >= RETURNED) at(fate.at).collects.push(node);
    }
    let previous: Handover | undefined;
    for (const handover of handovers.toSorted((a, b) => a.order - b.order)) {
      const { index, fate } = handover;
      const isSequel = continues(handover, previous);
      for (const node of this.#nodesOf(rootsOf(handover))) {
        at(index).sequences.push(
          start(node, { waiting: this.#waitingFor(handover, fate), isSequel }),
        );
        if (fate && fate.at >= RETURNED) at(fate.at).collects.push(node);
      }
      previous = handover;
    }
    for (const { at: position, start } of collects) {
      if (position < RETURNED) continue;
      at(position).collects.push(...this.#nodesOf(start instanceof Frame ? [start] : rootsOf(start)));
    }
    for (const stray of this.#straysOf(frame)) {
      // A listener knows what was known where it was handed over. A snapshot has it last, wherever that was.
      const position = this.shownHashOf
        ? frame.count
        : closures?.[functionAt(stray.site)?.statement ?? 0] ?? 0;
      const after = this.#nodesOf(this.#knownAtStart(stray));
      for (const node of this.#nodesOf([stray])) {
        at(position).sequences.push(start(node, { isStray: true, after }));
      }
    }
    if (this.shownHashOf) {
      if (!isRevised(this.recording, "roundsUncounted")) return all;
      for (const mark of pollMarks) (at(mark.position).marks ??= []).push(...markOf(mark));
      for (const { index } of intervals.filter(({ isLinked }) => !isLinked)) {
        at(index).sequences.push(
          start(this.nodes.make({ kind: "sequence", isAsync: true, steps: asRounds([]) })),
        );
      }
      return all;
    }
    for (const { at: position, known } of joins) {
      at(position).finished = this.#nodesOf(this.#trusted(known, frame));
    }
    return all;
  }

  #waitingFor(started: Frame | Handover, fate: Fate | undefined): Start["waiting"] {
    const { waiting, isAwaitedElsewhere } = linksOf(started);
    return isAwaitedElsewhere && !this.shownHashOf ? "shared" : waiting ?? (fate && "waited");
  }

  #straysOf({ extra }: Frame): Frame[] {
    const strays = extra?.attached?.filter(({ index, extra }) => index === LATER && !extra!.isInStrand) ?? [];
    // Where a closure is written is left to streams, whose callbacks come in an order of their own.
    const turnOf = ({ extra }: Frame): number => extra!.arrival && extra!.position;
    return strays.sort((a, b) =>
      turnOf(a) - turnOf(b) || a.extra!.arrival - b.extra!.arrival
      || this.#callOf(a).hash - this.#callOf(b).hash
    );
  }

  #ofSequence(root: Strand): FlowNode {
    const starts: Start[] = [];
    for (const call of callsIn(root, this.#callOf)) {
      const node = this.#built.get(call);
      if (node) {
        starts.push(start(node, { waiting: "waited", after: this.#nodesOf(this.#knownAtStart(call)) }));
      }
    }
    const isInterval = this.shownHashOf && root.handover.frame.extra?.intervals?.includes(root.handover);
    const steps = isInterval ? asRounds(starts) : [wait(), ...starts];
    const note = { promised: root.handover.promise !== undefined };
    return this.nodes.make({ kind: "sequence", isAsync: true, note, steps });
  }

  /** A task that is over once the call has come that far. */
  #ofMark({ call, reached }: Mark): FlowNode {
    const whole = this.#built.get(call);
    const steps: FlowStep[] = [wait(NO_NODES, this.#nodesOf(this.#knownAtStart(call)))];
    if (whole && reached === STARTED) steps.push(start(whole));
    else if (whole && reached === FINISHED) steps.push(wait([whole]));
    else if (reached >= 0 && call.call) steps.push(rounds(1, this.#ofCall(call.call, call, reached).steps));
    return this.nodes.make({ kind: "task", isAsync: true, steps });
  }

  #knownAtStart(call: Frame): Known {
    return call.index === LATER ? this.#trusted(linksOf(call).known ?? NOTHING, call) : NOTHING;
  }

  /** What another test or another request did is no cause. */
  #trusted(known: Known, knower: Frame): Known {
    if (this.shownHashOf || known.length === 0) return NOTHING;
    const request = this.#requestOf(knower);
    return known.filter(({ call }) => call.recording === this.recording && this.#requestOf(call) === request);
  }

  #requestOf(frame: Frame): Frame {
    const climbed: Frame[] = [];
    for (; !this.#requests.has(frame) && !frame.extra?.status && frame.parent; frame = frame.parent) {
      climbed.push(frame);
    }
    const request = this.#requests.get(frame) ?? frame;
    for (const call of climbed) this.#requests.set(call, request);
    return request;
  }

  #nodesOf(sources: readonly Source[]): FlowNode[] {
    return sources.flatMap((source) => this.#built.get(source) ?? []);
  }

  readonly #callOf: CallOf = (frame) => {
    const node = this.#built.get(frame);
    return {
      name: "",
      result: node?.status,
      hash: node && this.shownHashOf ? this.shownHashOf(node) : frame.order,
    };
  };
}

const NOT_WOVEN = new Map<number, Woven>();

/** Whether a handover's calls go on from what stands just before it: its own first call, or what it is the `.then` of. */
function continues(handover: Handover, previous: Handover | undefined): boolean {
  if (handover.isGathering) return false;
  if (handover.hasMembers) return true;
  let first: Strand | undefined = handover;
  while (first && !first.calls) first = first.branches?.[0];
  const known = first ? linksOf(first.calls![0]!).known ?? NOTHING : NOTHING;
  return known.some(({ call }) =>
    call.parent === handover.frame
    && (call.index === LATER ? call.calledBy === previous : call.index === handover.index - 1)
  );
}
