import { LAST_WAIT } from "../instrument/table.ts";
import { IN_TURN } from "../record/admit.ts";
import { SMALLEST_CALL } from "../record/call_store.ts";
import { type Frame, LATER } from "../record/frame.ts";
import type { Recording } from "../record/recording.ts";
import { armAt, EFFECT, functionAt, HIDDEN, PENDING, RETURN, SPY, STRETCH } from "../record/sites.ts";
import { Level, type Reduced } from "./level.ts";
import { limitError } from "./limits.ts";
import { type Arm, type Call, call, compareText, type Step } from "./trace.ts";

/** Builds the call tree of a closed recording. Throws if it is past a limit. */
export function reduceCalls(recording: Recording, counts: boolean): readonly Step[] {
  if (recording.exceeded) throw limitError(recording, recording.exceeded);
  return new Reducer(recording, counts).run();
}

/** The arms that a recording entered, in an order that no edit to the source can disturb. */
export function reduceArms({ arms, options }: Recording): Arm[] {
  const entered = new Map<string, Arm>();
  for (const id in arms) {
    const { owner: name, file, label, mark } = armAt(Number(id));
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

  constructor(readonly recording: Recording, readonly counts: boolean) {
    this.#others = new Array(Math.ceil(recording.store.size / SMALLEST_CALL));
  }

  run(): readonly Step[] {
    const { store, root, attached } = this.recording;
    // Callees are stored before their callers, and deeper frames are taken first, so nothing recurses.
    const unusable = new Set<number>();
    for (const id of store.calls()) {
      let isPending = false;
      store.forEachPair(id, (callee) => isPending ||= callee === PENDING || unusable.has(callee));
      if (isPending) unusable.add(id);
      else if (store.siteOf(id) !== STRETCH && id !== root.call) this.#stored(id);
    }
    for (const frame of attached.toSorted((a, b) => b.depth - a.depth)) {
      const isPlain = !frame.extra!.attached && !frame.extra!.unfinished;
      this.#byFrame.set(frame, isPlain ? this.#stored(frame.call) : this.#reduce(frame.call, frame));
    }
    return this.#reduce(root.call, root).call.steps;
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
    const { name = declared?.name, throws, args, result } = store.noteOf(id);
    const level = new Level({ counts: this.counts, quiet: site === HIDDEN || options.modulesOnly });
    const attached = frame?.extra?.overflowed ? [] : frame?.extra?.attached ?? [];
    this.#addOwnSteps(
      level,
      id,
      attached.filter(({ index }) => index !== LATER),
      frame === this.recording.root,
    );
    this.#addLaterSteps(level, attached.filter(({ index }) => index === LATER));
    const height = level.height + (site === HIDDEN ? 0 : 1);
    if (height > options.limits.depth) throw limitError(this.recording, "depth");
    const scrub = (text: string | undefined): string | undefined =>
      text ? options.values!.scrub(text) : undefined;
    return {
      async: (declared?.async ?? true) || level.hasReturnedPromise,
      height,
      call: call({
        kind: site === HIDDEN ? "task" : site === EFFECT ? "effect" : site === SPY ? "spy" : "function",
        name,
        file: declared?.file,
        unfinished: frame?.extra?.unfinished,
        throws,
        args: scrub(args),
        result: scrub(result),
        steps: level.finish(),
      }),
    };
  }

  #addOwnSteps(level: Level, id: number, patches: Frame[], isRoot: boolean): void {
    const { store, options } = this.recording;
    patches.sort((a, b) => b.index - a.index);
    let position = 0;
    const addCall = (reduced: Reduced, count: number): void => {
      level.addCall(reduced, count);
      position += count;
      // The runner awaits the test.
      if (isRoot && reduced.call.kind === "task") level.awaitLast();
    };
    const addPair = (callee: number, count: number): void => {
      if (callee > 0 && callee <= LAST_WAIT) {
        level.addWait(callee, count);
        position += count;
      } else if (callee === RETURN) level.addReturn();
      else if (callee < 0 && store.siteOf(callee) === STRETCH) {
        for (let round = 0; round < count; round++) {
          store.forEachPair(callee, addPair);
          if (level.size > options.limits.size) throw limitError(this.recording, "size");
        }
      } else {
        const end = position + count;
        while (patches.length > 0 && patches.at(-1)!.index < end) {
          const patch = patches.pop()!;
          if (patch.index > position) addCall(this.#stored(callee), patch.index - position);
          addCall(this.#byFrame.get(patch)!, 1);
        }
        if (position < end) addCall(this.#stored(callee), end - position);
      }
    };
    store.forEachPair(id, addPair);
  }

  /** Callbacks come in any order, so they are sorted by what timing cannot change. */
  #addLaterSteps(level: Level, frames: Frame[]): void {
    const callOf = (frame: Frame): Call => this.#byFrame.get(frame)!.call;
    const turnOf = ({ extra }: Frame): number => extra!.ticket || Number.MAX_SAFE_INTEGER;
    frames.sort((a, b) =>
      turnOf(a) - turnOf(b) || a.extra!.position - b.extra!.position || a.extra!.arrival - b.extra!.arrival
      || compareText(callOf(a).name, callOf(b).name) || callOf(a).hash - callOf(b).hash
    );
    for (const frame of frames) {
      const later = callOf(frame);
      if (frame.extra!.ticket !== IN_TURN) level.addLater(this.#byFrame.get(frame)!);
      else level.addSteps(later.kind === "task" ? later.steps : [later]);
    }
  }
}
