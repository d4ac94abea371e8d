import { LAST_WAIT } from "../instrument/table.ts";
import { SMALLEST_CALL } from "../record/call_store.ts";
import type { Frame } from "../record/frame.ts";
import type { Recording } from "../record/recording.ts";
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
import { Level, type Reduced } from "./level.ts";
import { limitError } from "./limits.ts";
import { type Arm, call, compareText, type Step } from "./trace.ts";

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
  return [...entered].sort(([a], [b]) => compareText(a, b)).map(([, arm]) => arm);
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
    for (const group of twins.toReversed()) this.#deal(group);
    return this.#ofFrame(root).call.steps;
  }

  /** Gives the first of some equal requests the answer that sorts first, and so on. */
  #deal(answers: Frame[]): void {
    const requests = answers.map(({ parent }) => parent!).sort((a, b) => a.order - b.order);
    const calls = new Map(answers.map((answer) => [answer, this.#ofFrame(answer).call]));
    const sorted = answers.toSorted((a, b) =>
      compareText(calls.get(a)!.result ?? "", calls.get(b)!.result ?? "")
      || calls.get(a)!.hash - calls.get(b)!.hash
    );
    for (const [index, { extra }] of requests.entries()) {
      extra!.attached = extra!.attached!.map((frame) => calls.has(frame) ? sorted[index]! : frame);
    }
  }

  #ofFrame(top: Frame): Reduced {
    const frames = [top];
    for (const { extra } of frames) {
      for (const frame of extra?.attached ?? []) if (!this.#byFrame.has(frame)) frames.push(frame);
    }
    for (const frame of frames.reverse()) {
      const { attached, unfinished, status } = frame.extra ?? {};
      const isPlain = frame.parent && !attached && !unfinished && !status;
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
    const { name = declared?.name, throws, args, result, async, resumed, transaction } = store.noteOf(id);
    if (transaction === "begin" || transaction === "end") this.#edges.set(name!, transaction);
    const quiet = declared?.role !== "traced" || options.modulesOnly;
    const level = new Level({ counts: this.counts, quiet, edges: this.#edges });
    const { attached, overflowed, unfinished, status } = frame?.extra ?? {};
    const woven = attached && !overflowed
      ? new AsyncSteps(frame!, level, (frame) => this.#byFrame.get(frame) ?? this.#stored(HIDDEN))
      : undefined;
    this.#addOwnSteps(level, id, woven);
    woven?.finish();
    const height = level.height + (site === HIDDEN ? 0 : 1);
    if (height > options.limits.depth) throw limitError(this.recording, "depth");
    const scrub = (text: string | undefined): string | undefined =>
      text ? options.values!.scrub(text) : undefined;
    return {
      async: site === HIDDEN || (declared?.async ?? async) || level.hasReturnedPromise,
      height,
      call: call({
        kind: site === HIDDEN ? "task" : site === EFFECT ? "effect" : site === SPY ? "spy" : "function",
        name,
        file: declared?.file,
        unfinished,
        resumed,
        transaction: transaction === "inside" || transaction === "end" ? "inside" : undefined,
        throws,
        args: scrub(args),
        result: site === EFFECT ? status?.()?.toString() : scrub(result),
        steps: level.finish(),
      }),
    };
  }

  #addOwnSteps(level: Level, id: number, woven: AsyncSteps | undefined): void {
    const { store, options } = this.recording;
    let position = 0;
    const addPair = (callee: number, count: number): void => {
      if (callee === RETURN || callee === RETURN_LAST) {
        if (woven) woven.addReturn(callee === RETURN_LAST);
        else if (callee === RETURN_LAST) level.returnLast();
        else level.addReturn();
      } else if (callee < 0 && store.siteOf(callee) === STRETCH) {
        for (let round = 0; round < count; round++) {
          store.forEachPair(callee, addPair);
          if (level.size > options.limits.size) throw limitError(this.recording, "size");
        }
      } else {
        const isWait = callee > 0 && callee <= LAST_WAIT;
        for (const end = position + count; position < end;) {
          const plain = Math.min(woven?.next ?? end, end) - position;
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
