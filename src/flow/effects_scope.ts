// The trace of `scope: "effects"`. A function that is left out must leave no sign of having been there, so each
// way of writing the same work comes to one form: a call is awaited, joined later or never waited for, whoever did it.

import { waitCode } from "../instrument/table.ts";
import type { Recording } from "../record/recording.ts";
import { isRevised } from "../record/revisions.ts";
import { functionAt } from "../record/sites.ts";
import { asLater } from "../reduce/async_steps.ts";
import { Folder } from "../reduce/fold.ts";
import { isIdle, Level } from "../reduce/level.ts";
import { isTimedRounds, RoundKinds } from "../reduce/rounds.ts";
import { type Call, call, hashSteps, isCall, repeat, type Step, wait } from "../reduce/trace.ts";
import { unfold } from "../reduce/walk.ts";
import { Hasher } from "../shared/hash.ts";
import { buildFlow } from "./build.ts";
import { type Poll, withPolls } from "./timed_rounds.ts";
import { byNode, type FlowNode, type FlowStep, Nodes, type Start, startsIn } from "./tree.ts";

export function reduceToEffects(recording: Recording, counts: boolean): readonly Step[] {
  const nodes = new Nodes();
  const projection = new Projection(recording, nodes, counts);
  const root = buildFlow(recording, nodes, (node) => hashSteps(projection.of(node)));
  return projection.finish(projection.of(root));
}

/** Ends the steps of a function that is left out and was still waiting, until it is known what can show that. */
const CUT = call({ kind: "task", awaited: true, unfinished: true });

class Projection {
  /** The steps that a node comes to in a caller that waits for it. */
  readonly of: (node: FlowNode) => readonly Step[];
  readonly #edges = new Map<string, "begin" | "end">();

  constructor(readonly recording: Recording, nodes: Nodes, readonly counts: boolean) {
    this.of = byNode(nodes, (node) => this.#project(node));
  }

  /** Makes a level's steps what a snapshot holds: with its transactions, and one kind of wait. */
  finish(steps: readonly Step[]): readonly Step[] {
    const level = new Level({ counts: this.counts, quiet: true, edges: this.#edges });
    const add = (step: Call, count: number): void =>
      isTimedRounds(step) && step.steps.length === 0
        ? level.addSteps([step])
        : level.addCall({ call: step, async: false, height: 0 }, count);
    let [isOpen, isAfterJoined] = [false, false];
    let held: Call | undefined;
    for (const [step, count] of unfold(steps)) {
      if (step.hash === CUT.hash) continue;
      // To wait for the last of several calls and then for the rest is to wait for all.
      if (held) add(isCall(step) ? held : call({ ...held, awaited: false, joined: 1 }), 1);
      held = isAfterJoined && count === 1 && isCall(step) && step.awaited ? step : undefined;
      if (isCall(step) && !held) add(step, count);
      else if (!isCall(step) && isOpen) level.addJoin(waitCode("other", "none"));
      isAfterJoined = isCall(step) && step.joined > 0;
      isOpen = isCall(step) && (isOpen || isAfterJoined);
    }
    if (held) add(held, 1);
    return level.finish();
  }

  #project(node: FlowNode): readonly Step[] {
    const { kind, name, site, note, status, unfinished, abroad = [] } = node;
    const thread = new Thread(this, kind === "sequence");
    thread.addAll(withPolls(node.steps, kind === "sequence"));
    const steps = thread.finish();
    if (kind === "task" || kind === "sequence" || note.leftOut) {
      const isCut = unfinished && steps.at(-1)?.hash !== CUT.hash
        && isRevised(this.recording, "roundsUncounted");
      return abroad.length > 0 || isCut ? [...steps, ...abroad, ...isCut ? [CUT] : []] : steps;
    }
    const { transaction, args, result, throws, resumed } = note;
    if (transaction === "begin" || transaction === "end") this.#edges.set(name, transaction);
    const scrub = (text: string | undefined): string | undefined =>
      text && this.recording.options.values!.scrub(text);
    return [call({
      kind,
      name,
      file: functionAt(site)?.file,
      awaited: node.isAsync && status === undefined,
      resumed,
      unfinished,
      transaction: transaction === "inside" || transaction === "end" ? "inside" : undefined,
      throws: throws ?? (kind === "function" ? node.rejection : undefined),
      args: scrub(args),
      result: kind === "effect" ? status || result : scrub(result),
      steps: [...this.finish(steps), ...abroad],
    })];
  }
}

/** Work that has been started, of which it is not yet known whether it is waited for at once. */
interface Lane {
  steps: readonly Step[];
  start: Start;
}

/** Until a level is finished, a wait for joined calls says which: by a sum, which no regrouping of them changes. */
function keyOf(steps: readonly Step[]): number {
  let key = 0;
  for (const step of steps) {
    if (step.kind === "repeat" || step.kind === "task" && step.joined) {
      key += Math.imul(step.kind === "repeat" ? step.count : 1, keyOf(step.steps));
    } else if (isCall(step) && (step.awaited || step.joined)) {
      key += new Hasher().text(step.name).finish() | 1;
    }
  }
  return key | 0;
}

/** Whether a step is, or repeats, one for which `test` holds. */
function has(step: Step, test: (step: Step) => boolean): boolean {
  return step.kind === "repeat" ? step.steps.some((inner) => has(inner, test)) : test(step);
}

const isUnderWay = (step: Step): boolean => isCall(step) && (step.awaited || step.joined > 0);
const isHeldUp = (step: Step): boolean => !isCall(step) || step.awaited;

/** It shows no call, only that some work was under way. */
function isBareTask(step: Step): boolean {
  return step.kind === "wait"
    || (step.kind === "repeat" || step.kind === "task") && step.steps.every(isBareTask);
}

function asDropped(step: Step): Step {
  return step.kind === "repeat"
    ? repeat(step.count, step.steps.map(asDropped))
    : call({ ...step as Call, joined: 0 });
}

/** The steps of one call, with those of all that it called and that is left out. */
class Thread {
  readonly #folder = new Folder();
  #lane: Lane | undefined;
  /** In a loop that polls: the steps of this round, which are kept only if it turns out to be the last. */
  #round: Step[] | undefined;

  /** @param isInTurn Each start is taken to wait for the one before it, as in a library. */
  constructor(readonly projection: Projection, readonly isInTurn: boolean) {}

  addAll(steps: readonly (FlowStep | Poll)[]): void {
    for (const step of steps) {
      if (step.kind === "start") this.#start(step);
      else if (step.kind === "poll") this.#poll(step);
      else if (step.kind === "repeat") this.#repeat(step.steps, step.count);
      else {
        this.#wait(step.collects.reduce((key, node) => key + keyOf(this.#stepsOf(node, true)) | 0, 0));
        if (step.poll === "round" && this.#round) this.#round = [];
        else if (step.poll === "start") {
          this.#release();
          this.#endRound();
          this.#round = [];
        } else this.#endRound();
      }
    }
  }

  finish(): readonly Step[] {
    this.#release();
    this.#endRound();
    return this.#folder.finish();
  }

  #poll({ rounds }: Poll): void {
    const kinds = new RoundKinds();
    for (const { steps, ending } of rounds) {
      const thread = new Thread(this.projection, this.isInTurn);
      thread.addAll(steps);
      kinds.add(this.projection.finish(thread.finish()), ending);
    }
    const all = kinds.finish(false);
    if (!this.isInTurn && all.steps.every(({ steps }) => steps.length === 0)) return;
    this.#release();
    this.#endRound();
    this.#add([call({ ...all, awaited: true })]);
  }

  #repeat(steps: readonly FlowStep[], count: number): void {
    const isBlank = !startsIn(steps).keys().some(({ node }) => this.projection.of(node).length > 0);
    const [only] = steps;
    const shown = steps.length === 1 && only!.kind === "start" && !only!.waiting
      ? this.projection.of(only!.node)
      : [];
    if (shown.length === 1 && shown[0]!.kind === "function" && !isUnderWay(shown[0]!)) {
      this.#release();
      return this.#add(count > 1 ? [repeat(count, shown)] : shown);
    }
    for (let round = isBlank ? 1 : count; round > 0; round--) this.addAll(steps);
  }

  /** A function that is awaited reads the same whether it is async or not. */
  #stepsOf(node: FlowNode, isWaited: boolean): readonly Step[] {
    const steps = this.projection.of(node);
    const isPlain = node.kind === "function" && !node.note.leftOut && !node.isAsync;
    return isWaited && isPlain ? [call({ ...steps[0] as Call, awaited: true })] : steps;
  }

  #start(start: Start): void {
    const { node, waiting, isStray, isSequel } = start;
    let steps = this.#stepsOf(node, !!waiting && !this.isInTurn);
    // A helper may begin by waiting for what its caller has started.
    for (; steps[0]?.kind === "wait"; steps = steps.slice(1)) this.#wait(Number(steps[0].on));
    if (steps.length === 0) return;
    if (isSequel && waiting && this.#lane?.start.waiting) {
      this.#lane.steps = [...this.#lane.steps, ...steps];
      return;
    }
    this.#release();
    if (node.status !== undefined || this.isInTurn) this.#add(steps);
    else if (isStray || node.kind === "sequence" && !waiting) {
      this.#add(
        asLater([...this.projection.finish(steps), ...steps.filter(({ hash }) => hash === CUT.hash)]),
      );
    } else if (steps.some((step) => has(step, isUnderWay))) this.#lane = { steps, start };
    else this.#add(steps);
  }

  #wait(key: number): void {
    if (key === 0) return;
    const lane = this.#lane;
    if (!lane || keyOf(lane.steps) !== key) {
      this.#release();
      return this.#add([wait(`${key}`)]);
    }
    this.#lane = undefined;
    const { steps } = lane;
    // A helper may hand up what it has started, for its caller to wait on.
    const open = steps.slice(steps.findLastIndex((step) => has(step, (inner) => !isCall(inner))) + 1)
      .filter((step) => has(step, (inner) => isCall(inner) && inner.joined > 0));
    const last = steps.at(-1)!;
    if (open.length === 0 || lane.start.node.isAsync) this.#add(steps);
    else if (open[0] !== last || !isCall(last)) this.#add([...steps, wait(`${key}`)]);
    else {
      this.#add([
        ...steps.slice(0, -1),
        ...last.kind === "task" ? last.steps : [call({ ...last, joined: 0, awaited: true })],
      ]);
    }
  }

  /** The caller has gone on, so the lane runs beside it. */
  #release(): void {
    const lane = this.#lane;
    if (!lane) return;
    this.#lane = undefined;
    const { steps, start: { waiting, node } } = lane;
    const first = steps.findIndex((step) => has(step, isUnderWay));
    this.#add(steps.slice(0, first));
    const rest = steps.slice(first);
    const isGathered = rest.at(-1)!.kind === "wait";
    const started = isGathered ? rest.slice(0, -1) : rest;
    if (!started.some((step) => has(step, isHeldUp))) {
      return this.#add(isGathered && !waiting ? started.map(asDropped) : started);
    }
    const inner = this.projection.finish(rest);
    const [only] = inner;
    const isCut = rest.at(-1)!.hash === CUT.hash;
    const whole = inner.length === 1 && isCall(only!) && !isCut
      ? only
      : {
        kind: "task" as const,
        steps: isCut && inner.every(isBareTask) ? [] : inner,
        unfinished: node.unfinished || isCut,
      };
    this.#add([call({ ...whole, awaited: false, joined: waiting ? 1 : 0 })]);
  }

  #add(steps: readonly Step[]): void {
    if (this.#round && steps.every(isIdle)) return void this.#round.push(...steps);
    this.#endRound();
    for (const [step, count] of unfold(steps)) this.#folder.add(step, count);
  }

  #endRound(): void {
    const round = this.#round;
    this.#round = undefined;
    if (round) this.#add(round);
  }
}
