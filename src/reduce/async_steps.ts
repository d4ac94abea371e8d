// What a frame's stored call does not hold: the calls that ended after it went on, how it came to wait for them, and
// all that other people's code called on its behalf.

import { INTERVAL, WAITS } from "../instrument/table.ts";
import { BY_CALLER, type Fate, type Frame, type Handover, LATER, RETURNED } from "../record/recording.ts";
import { isAbsent, isBlank, Level, type Reduced } from "./level.ts";
import type { Weaver } from "./poll_steps.ts";
import { RoundKinds } from "./rounds.ts";
import { callsIn, compareStrays, rootsOf } from "./strands.ts";
import { type Call, call, isCall, repeat, type Step } from "./trace.ts";

/** Calls that ran one after another on behalf of one statement. */
interface Sequence {
  /** The position of the frame's own step before which it stands. */
  index: number;
  /** When it was asked for. */
  order: number;
  fate: Fate | undefined;
  frames: Frame[];
  /** Nothing came between its start and the wait for it. */
  isDirect: boolean;
  /** Each call is a round of a timer. */
  isInterval?: true;
}

/** Weaves those into the frame's own steps, as these are given to it in order. */
export class AsyncSteps implements Weaver {
  /** Each of these lists has the next item last. */
  readonly #patches: Frame[] = [];
  readonly #sequences: Sequence[] = [];
  readonly #floating: Sequence[] = [];
  /** How many of those were asked for before the latest round of a poll ended. */
  #passed = 0;
  /** Those among them that belong to no round. */
  readonly #outsideRounds: Sequence[] = [];
  readonly #strays: Frame[] = [];
  /** The positions of the waits that join something. */
  #joins: number[] = [];
  /** The calls that stand in a sequence, and not at their own position. */
  #moved: Set<Frame> | undefined;
  /** The waits that turned out to be for the call just before them, and no other. */
  #plainWaits: Set<number> | undefined;
  #plainWait: number | undefined;
  #returnsShownCall = false;

  /** @param isNext Whether no step that counts lies from one position up to another. */
  constructor(
    frame: Frame,
    readonly target: { readonly level: Level },
    readonly reducedOf: (frame: Frame) => Reduced,
    readonly isNext: (from: number, to: number) => boolean,
  ) {
    const { attached, handovers = [], intervals = [] } = frame.extra!;
    for (const call of attached ?? []) {
      if (call.index !== LATER) this.#patches.push(call);
      else if (!call.extra!.isInStrand) this.#strays.push(call);
    }
    this.#patches.sort((a, b) => b.index - a.index);
    if (handovers.length + intervals.length > 0) this.#findSequences(handovers, new Set(intervals));
    this.#findJoins();
  }

  get #level(): Level {
    return this.target.level;
  }

  /** The first position from which on the frame's own steps cannot be added as they are. */
  get next(): number {
    return Math.min(
      this.#patches.at(-1)?.index ?? Infinity,
      this.#sequences.at(-1)?.index ?? Infinity,
      this.#joins.at(-1) ?? Infinity,
      this.#plainWait ?? Infinity,
    );
  }

  addCall(position: number, stored: () => Reduced): void {
    const patch = this.#patches.at(-1)?.index === position ? this.#patches.pop()! : undefined;
    const reduced = patch ? this.reducedOf(patch) : stored();
    if (isAbsent(reduced)) return;
    this.#addSequences(position);
    if (patch && this.#moved?.has(patch)) return;
    const fate = isBlank(reduced.call) ? undefined : patch?.extra?.fate;
    if (fate && this.#plainWaits?.has(fate.at)) {
      this.#level.addCall(reduced, 1);
      this.#level.awaitLast();
      this.#plainWait = fate.at;
    } else if (fate) {
      const { before = [], last } = reduced.inlined ?? { last: reduced };
      this.#level.addSteps(before, reduced.height);
      if (last) this.#level.addSteps([this.#withFate(last.call, fate)]);
    } else this.#level.addCall(reduced, 1);
  }

  addWait(position: number, code: number): void {
    const level = this.#level;
    const direct: Sequence[] = [];
    this.#addSequences(position, direct);
    const joins = this.#joins.at(-1) === position;
    if (joins) {
      this.#joins.pop();
      // Two waits in a row are one, in whichever order they are written.
      if (this.#joins.at(-1) !== position + 1) level.addJoin(code);
    } else if (this.#plainWait === position) this.#plainWait = undefined;
    else if (direct.length === 0) level.addWait(code, 1);
    else if (WAITS[code - 1]!.form === "call") level.awaitLast();
    for (const { frames } of direct) this.#addInTurn(level, frames, !level.options.quiet);
  }

  /** The frame has returned a promise: that of its last call, or another. */
  addReturn(isOfLast: boolean): void {
    const level = this.#level;
    const isFollowed = this.#sequences.some(({ isDirect }) => isDirect);
    if (isOfLast && isFollowed) level.awaitLast();
    else if (isOfLast) level.returnLast();
    this.#addSequences(Infinity);
    level.hasReturnedPromise = true;
    if (!isOfLast && !this.#returnsShownCall) level.addReturn();
  }

  /** Adds all that stands after the frame's own steps. */
  finish(): void {
    const level = this.#level;
    this.#addSequences(Infinity);
    for (const sequence of [...this.#outsideRounds, ...this.#floating.slice(this.#passed)]) {
      this.#addLater(sequence);
    }
    for (const frame of this.#strays.sort((a, b) => compareStrays(a, b, this.#callOf))) {
      const { call: stray, height } = this.reducedOf(frame);
      const isAnswer = frame.extra!.status && frame.parent!.parent;
      const steps = stray.kind === "task" && !stray.unfinished ? stray.steps : [stray];
      level.addSteps(isAnswer ? steps : asLater(steps), height);
    }
  }

  addWaitedFor(position: number, order: number): void {
    this.#addSequences(position, undefined, order);
  }

  addFloating(from: number, to: number): void {
    for (let next; (next = this.#floating[this.#passed]) && next.order < to; this.#passed++) {
      this.#outsideRounds.push(next);
    }
    const start = this.#outsideRounds.findLastIndex(({ order }) => order < from) + 1;
    for (const sequence of this.#outsideRounds.splice(start)) this.#addLater(sequence);
  }

  #addLater({ frames, isInterval }: Sequence): void {
    if (!isInterval) {
      const inner = this.#levelOf(frames);
      return this.#level.addSteps(asLater(inner.finish()), inner.height);
    }
    const kinds = new RoundKinds();
    let tallest = 0;
    for (const frame of frames.toSorted((a, b) => a.order - b.order)) {
      const { call, height } = this.reducedOf(frame);
      const isCut = [call, ...call.steps].some((step) => isCall(step) && step.unfinished && !step.later);
      const goesOn = frame.calledBy!.timer === INTERVAL || frame.extra!.setsTimerAgain;
      kinds.add(call.kind === "task" ? call.steps : [call], isCut ? "unfinished" : goesOn ? "again" : "last");
      tallest = Math.max(tallest, height);
    }
    // Even with no round it has a line, since a run with more time may have some.
    this.#level.addSteps([kinds.finish(true)], tallest);
  }

  readonly #callOf = (frame: Frame): Call => this.reducedOf(frame).call;

  #isShown(frame: Frame): boolean {
    return !isBlank(this.#callOf(frame));
  }

  #findSequences(handovers: Handover[], intervals: Set<Handover>): void {
    for (const handover of [...intervals.union(new Set(handovers))].sort((a, b) => a.order - b.order)) {
      const { index, order, isGathering } = handover;
      if (intervals.has(handover)) {
        const frames = callsIn(handover, this.#callOf).filter((frame) => this.#isShown(frame));
        this.#floating.push({ index, order, fate: undefined, frames, isDirect: false, isInterval: true });
        continue;
      }
      const fate = handover.fate && isGathering ? { ...handover.fate, isGathered: true } : handover.fate;
      for (const root of rootsOf(handover)) {
        const frames = callsIn(root, this.#callOf).filter((frame) => this.#isShown(frame));
        if (frames.length === 0) continue;
        (fate ? this.#sequences : this.#floating).push({ index, order, fate, frames, isDirect: false });
      }
    }
    this.#findDirect(this.#sequences.sort((a, b) => a.index - b.index));
    this.#sequences.reverse();
  }

  #findJoins(): void {
    const patches = this.#patches.filter((patch) => patch.extra!.fate && this.#isShown(patch));
    const indirect = this.#sequences.filter(({ isDirect }) => !isDirect);
    if (patches.length === 0 && indirect.length === 0) return;
    const joined = Map.groupBy(
      [...indirect.map(({ fate }) => fate!), ...patches.map(({ extra }) => extra!.fate!)],
      ({ at }) => at,
    );
    for (const { index, extra } of patches) {
      const { at, isGathered } = extra!.fate!;
      if (!this.isNext(index + 1, at) || isGathered || joined.get(at)!.length > 1) continue;
      joined.delete(at);
      (this.#plainWaits ??= new Set()).add(at);
    }
    this.#joins = [...joined.keys()].filter((at) => at >= 0).sort((a, b) => b - a);
  }

  #findDirect(waited: Sequence[]): void {
    let byHandover: Map<Handover | undefined, Frame[]> | undefined;
    for (let i = waited.length - 1; i >= 0; i--) {
      const [sequence, following] = [waited[i]!, waited[i + 1]];
      const { at, isGathered } = sequence.fate!;
      const isLast = !following || following.index > sequence.index && at !== RETURNED
        || following.isDirect && following.fate!.at === at;
      sequence.isDirect = !isGathered && isLast && (this.isNext(sequence.index, at) || at === RETURNED);
      if (sequence.isDirect || sequence.frames[0]!.calledBy!.isGathering) continue;
      // A library may make its first call at once and the rest later. They are one sequence all the same.
      byHandover ??= Map.groupBy(this.#patches.toReversed(), ({ calledBy }) => calledBy);
      const members = byHandover.get(sequence.frames[0]!.calledBy)?.filter(({ extra }) => extra!.fate) ?? [];
      for (const member of members) (this.#moved ??= new Set()).add(member);
      sequence.frames = [...members, ...sequence.frames];
    }
  }

  /**
   * @param direct Takes those that the wait at `position` is for, which stand in its place.
   * @param order Those that were asked for later are left.
   */
  #addSequences(position: number, direct?: Sequence[], order = Infinity): void {
    const level = this.#level;
    for (let sequence; (sequence = this.#sequences.at(-1));) {
      if (sequence.index > position || sequence.order > order) break;
      this.#sequences.pop();
      const { frames, fate, isDirect } = sequence;
      if (isDirect && direct && fate!.at === position) {
        direct.push(sequence);
        continue;
      }
      const inner = this.#levelOf(frames);
      const steps = inner.finish();
      const last = steps.at(-1)!;
      if (!isDirect) {
        const whole = steps.length === 1 && isCall(last) ? last : call({ kind: "task", steps });
        level.addSteps([this.#withFate(whole, fate!)], inner.height);
        continue;
      }
      // Of a chain that is returned, each call but the last is waited for by the next.
      const isReturned = fate!.at === RETURNED && this.#sequences.length === 0 && !level.options.quiet;
      const ending = isReturned && isCall(last) ? this.#withFate(last, fate!) : last;
      this.#returnsShownCall = true;
      level.addSteps(steps.with(-1, ending), inner.height);
    }
  }

  #levelOf(frames: Frame[]): Level {
    const level = new Level(this.#level.options);
    this.#addInTurn(level, frames, false);
    return level;
  }

  /** @param awaitsLast The last call stands for the `await` that was written, even if it is synchronous. */
  #addInTurn(level: Level, frames: Frame[], awaitsLast: boolean): void {
    for (const frame of frames) {
      const reduced = this.reducedOf(frame);
      level.addCall(reduced, 1);
      const { kind, unfinished } = reduced.call;
      // The top level of a script has no probes to tell what it awaits.
      const isAwaited = frame.parent!.parent || !frame.recording.options.ambient
        ? reduced.async || awaitsLast && frame === frames.at(-1)
        : false;
      if (kind === "task" ? !unfinished : isAwaited) level.awaitLast();
    }
  }

  #withFate(step: Call, { at }: Fate): Call {
    if (at === RETURNED) this.#returnsShownCall = true;
    let joined = at === BY_CALLER ? 1 : 0;
    for (let i = this.#joins.length - 1; at >= 0 && i >= 0 && this.#joins[i]! <= at; i--) {
      if (this.#joins[i + 1] !== this.#joins[i]! - 1) joined++;
    }
    return call({ ...step, awaited: false, returned: at === RETURNED, joined });
  }
}

export function asLater(steps: readonly Step[]): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.kind === "wait") return [];
    if (step.kind !== "repeat") {
      return [call({ ...step, later: true, awaited: false, returned: false, joined: 0 })];
    }
    const body = asLater(step.steps);
    return body.length === 0 ? [] : [repeat(step.count, body)];
  });
}
