import { LAST_WAIT } from "../instrument/table.ts";
import { SMALLEST_CALL } from "../record/call_store.ts";
import type { Frame, Recording } from "../record/recording.ts";
import { isRevised } from "../record/revisions.ts";
import {
  EFFECT,
  functionAt,
  HIDDEN,
  type LoadedArm,
  PENDING,
  RETURN,
  RETURN_LAST,
  SPY,
  STRETCH,
} from "../record/sites.ts";
import { AsyncSteps } from "./async_steps.ts";
import { inlinedOf, isAbsent, Level, type Reduced } from "./level.ts";
import { limitError } from "./limits.ts";
import { PollSteps } from "./poll_steps.ts";
import { PENDING_TIMER } from "./rounds.ts";
import { dealTwins } from "./strands.ts";
import { type Arm, call, type Step } from "./trace.ts";

/** Builds the call tree of a closed recording. Throws if it is past a limit. */
export function reduceCalls(recording: Recording, counts: boolean): readonly Step[] {
  if (recording.exceeded) throw limitError(recording, recording.exceeded);
  return new Reducer(recording, counts).run();
}

/** The arms that a recording entered, in an order that no edit to the source can disturb. */
export function reduceArms(arms: readonly LoadedArm[], { options }: Recording): Arm[] {
  const entered = new Map<string, Arm>();
  for (const { owner: name, file, label, mark } of arms) {
    if (!options.ignores?.(name, name, file)) {
      entered.set(`${file}\0${name}\0${label}\0${mark}`, { name, file, label, mark });
    }
  }
  return [...entered.keys()].sort().map((key) => entered.get(key)!);
}

class Reducer {
  /** By site for plain leaves, and otherwise by place in the store. A map would take several times the memory. */
  readonly #leaves: Reduced[] = [];
  readonly #others: Reduced[];
  readonly #byFrame = new Map<Frame, Reduced>();
  readonly #edges = new Map<string, "begin" | "end">();

  constructor(readonly recording: Recording, readonly counts: boolean) {
    this.#others = new Array(Math.ceil(recording.store.size / SMALLEST_CALL));
  }

  run(): readonly Step[] {
    const { store, root, twins } = this.recording;
    // Callees are stored before their callers, so nothing recurses.
    const unusable = new Set<number>();
    for (const id of store.calls()) {
      let isPending = false;
      store.forEachPair(id, (callee) => isPending ||= callee === PENDING || unusable.has(callee));
      if (isPending) unusable.add(id);
      else if (store.siteOf(id) !== STRETCH && id !== root.call) this.#stored(id);
    }
    dealTwins(twins, (answer) => this.#ofFrame(answer).call);
    return this.#ofFrame(root).call.steps;
  }

  #ofFrame(top: Frame): Reduced {
    const frames = [top];
    for (const { extra } of frames) {
      for (const frame of extra?.attached ?? []) if (!this.#byFrame.has(frame)) frames.push(frame);
    }
    for (const frame of frames.reverse()) {
      const { attached, unfinished, status, abroad, intervals, pollMarks } = frame.extra ?? {};
      const isPlain = frame.parent && !attached && !unfinished && !status && !abroad && !intervals
        && !pollMarks;
      this.#byFrame.set(frame, isPlain ? this.#stored(frame.call) : this.#reduce(frame.call, frame));
    }
    return this.#byFrame.get(top)!;
  }

  #stored(id: number): Reduced {
    if (id > 0) return this.#leaves[id] ??= this.#reduce(id);
    return this.#others[Math.floor(~id / SMALLEST_CALL)] ??= this.#reduce(id);
  }

  /** Reduces a stored call. `frame` brings the children that were not known when it was stored. */
  #reduce(id: number, frame?: Frame): Reduced {
    const { store, options } = this.recording;
    const site = store.siteOf(id);
    const declared = functionAt(site);
    const note = store.noteOf(id);
    const { name = declared?.name, throws, args, result, async, resumed, transaction, leftOut, deepest } =
      note;
    const isHidden = site === HIDDEN || leftOut;
    if (!isHidden && (transaction === "begin" || transaction === "end")) this.#edges.set(name!, transaction);
    const quiet =
      !!(isHidden || deepest || declared?.role !== "traced" || options.modulesOnly || options.effectsOnly);
    const level = new Level({ counts: this.counts, quiet, edges: this.#edges });
    const { attached, overflowed, unfinished, status, abroad, intervals, pollMarks } = frame?.extra ?? {};
    const hasPolls = pollMarks && !overflowed && isRevised(this.recording, "roundsUncounted");
    const polls = hasPolls ? new PollSteps(level, pollMarks) : undefined;
    const target = polls ?? { level };
    const woven = (attached || intervals) && !overflowed
      ? new AsyncSteps(
        frame!,
        target,
        (frame) => this.#byFrame.get(frame) ?? this.#stored(HIDDEN),
        this.#adjacencyIn(id, attached ?? []),
      )
      : undefined;
    if (polls) polls.weaver = woven;
    this.#addOwnSteps(target, id, woven, polls);
    polls?.finish();
    woven?.finish();
    if (abroad) level.addSteps(abroad.steps);
    const height = level.height + (isHidden ? 0 : 1);
    if (height > options.limits.depth) throw limitError(this.recording, "depth");
    const steps = level.finish();
    if (isHidden) {
      const inlined = leftOut && !(declared?.async ?? async) ? inlinedOf(steps, height) : undefined;
      const name = frame?.extra?.isPendingTimer ? PENDING_TIMER : "";
      const task = call({ kind: "task", name, unfinished, steps });
      return { async: !inlined || level.hasReturnedPromise, height, inlined, call: task };
    }
    const scrub = (text: string | undefined): string | undefined =>
      text ? options.values!.scrub(text) : undefined;
    return {
      async: (declared?.async ?? async) || level.hasReturnedPromise,
      height,
      call: call({
        kind: site === EFFECT ? "effect" : site === SPY ? "spy" : "function",
        name,
        file: declared?.file,
        unfinished,
        resumed,
        transaction: transaction === "inside" || transaction === "end" ? "inside" : undefined,
        throws,
        args: scrub(args),
        result: site === EFFECT ? abroad?.result ?? status?.()?.toString() : scrub(result),
        steps,
      }),
    };
  }

  /** A call that is left out and leaves nothing does not come between a call and its `await`. */
  #adjacencyIn(id: number, attached: Frame[]): (from: number, to: number) => boolean {
    const { store, selective, options } = this.recording;
    let present: number[] | undefined;
    const findPresent = (): number[] => {
      const patches = new Map(attached.map((frame) => [frame.index, frame]));
      const positions: number[] = [];
      let position = 0;
      const visit = (callee: number, count: number): void => {
        if (store.siteOf(callee) === STRETCH) {
          for (let round = 0; round < count; round++) store.forEachPair(callee, visit);
          return;
        }
        const isCall = callee > RETURN || callee < 0;
        if (!isCall || !isAbsent(this.#stored(callee))) positions.push(position, position + count - 1);
        position += count;
      };
      store.forEachPair(id, visit);
      for (const [index, frame] of patches) if (!isAbsent(this.#byFrame.get(frame)!)) positions.push(index);
      return positions.sort((a, b) => a - b);
    };
    return (from, to) => {
      if (to <= from || !selective && !options.hidesEffects) return to === from;
      present ??= findPresent();
      let [low, high] = [0, present.length];
      while (low < high) {
        const middle = low + high >> 1;
        if (present[middle]! < from) low = middle + 1;
        else high = middle;
      }
      return (present[low] ?? Infinity) >= to;
    };
  }

  #addOwnSteps(
    target: { level: Level },
    id: number,
    woven: AsyncSteps | undefined,
    polls: PollSteps | undefined,
  ): void {
    const { store, options } = this.recording;
    let position = 0;
    const addPair = (callee: number, count: number): void => {
      if (callee === RETURN || callee === RETURN_LAST) {
        if (woven) woven.addReturn(callee === RETURN_LAST);
        else if (callee === RETURN_LAST) target.level.returnLast();
        else target.level.addReturn();
      } else if (callee < 0 && store.siteOf(callee) === STRETCH) {
        for (let round = 0; round < count; round++) {
          store.forEachPair(callee, addPair);
          if (target.level.size > options.limits.size) throw limitError(this.recording, "size");
        }
      } else {
        const isWait = callee > 0 && callee <= LAST_WAIT;
        for (const end = position + count; position < end;) {
          polls?.reach(position);
          const { level } = target;
          const plain = Math.min(woven?.next ?? end, polls?.next ?? end, end) - position;
          if (polls?.takesWait(callee)) {
            position++;
            continue;
          }
          if (plain > 0) isWait ? level.addWait(callee, plain) : level.addCall(this.#stored(callee), plain);
          else if (isWait) woven!.addWait(position, callee);
          else woven!.addCall(position, () => this.#stored(callee));
          position += Math.max(plain, 1);
        }
      }
    };
    store.forEachPair(id, addPair);
  }
}
