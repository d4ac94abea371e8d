import { CallStore, LEFT_OUT } from "./call_store.ts";
import { extraOf, Frame } from "./frame.ts";
import { HIDDEN } from "./sites.ts";
import type { Handover, Strand } from "./strand.ts";
import type { Describer } from "./values.ts";

/** What a recording keeps. */
export interface RecordingOptions {
  /** Whether a function, effect or spied method is left out. */
  ignores?: ((name: string, owner: string, file: string) => boolean) | undefined;
  depth: number;
  /** Keep only calls that cross a file boundary. */
  modulesOnly: boolean;
  /** Keep only the test's own calls, effects and spied methods. */
  effectsOnly?: boolean;
  /** Whether a call stays under any depth or scope. */
  keeps?: ((name: string) => boolean) | undefined;
  /** Whether adapters are asked. */
  effects: boolean;
  /** Effects are left out. They still give the rest its order, so that it is the same with and without rules. */
  hidesEffects?: boolean;
  /** Store what is left out too, for rules. */
  whole?: boolean;
  causes?: CauseListener | undefined;
  /** Objects whose methods are recorded. */
  spied: readonly object[];
  /** Called as the test hands control to the code under test. */
  onEntry?: (() => void) | undefined;
  values?: Describer | undefined;
  /** Masks the user's own secrets in the name of an effect. */
  redact?: ((name: string) => string) | undefined;
  limits: Limits;
  /** Take every call in the process, in the order it came. For scripts, which have no test around them. */
  ambient?: boolean;
  /** Told each time a shown call starts or stops running. */
  timeline?: (edge: "enter" | "leave", frame: Frame) => void;
}

/** Hears what is needed to tell which call could only start after which. It changes nothing of the call tree. */
export interface CauseListener {
  /** A call with a frame has started, in a strand or else under its caller. */
  onStart(frame: Frame, name: string, strand?: Strand): void;
  /** A strand starts in place of the one that woke it. */
  onContinue(strand: Strand): void;
  /** A frame has come to a statement in which a closure is written. */
  onClosure(frame: Frame, statement: number): void;
  /** An async function has got its promise, or an effect has returned and goes on. */
  onAsync(frame: Frame, result?: unknown): void;
  /** @param isForLast The wait is stored as one for the frame's last call. */
  onWait(frame: Frame, at: number, value: unknown, isForLast: boolean): void;
  /** An async generator yields, which awaits the value. */
  onYield(frame: Frame, value: unknown): void;
  onResume(frame: Frame): void;
  onReturn(frame: Frame, promise: object, isOfLast: boolean): void;
  /** A frame waits for what neither it nor its callees have started. */
  onForeignWait(frame: Frame, at: number, start: Frame | Handover): void;
  close(): void;
}

export interface Limits {
  /** The most steps that a trace may hold once folded. */
  size: number;
  /** The deepest that calls may nest. */
  depth: number;
}

/** What is still pending when a test ends was, as a rule, started not long before. */
const MOST_EXPECTED = 4096;

let nextId = 1;

/** The calls of one test, as they come in. */
export class Recording {
  readonly id: number = nextId++;
  readonly store: CallStore = new CallStore();
  readonly root: Frame = new Frame(this, undefined, 0, HIDDEN, true);
  /** The first `suspendedCount` have suspended and not ended. Shrinking an array is slow, so the rest are stale. */
  readonly suspended: Frame[] = [];
  suspendedCount = 0;
  /** Frames that are attached to their parents. */
  readonly attached: Frame[] = [];
  /** The latest callbacks given to `.then` and its kin, each with the promise that waits on it. */
  readonly expected: { handover: Handover; promise: object }[] = [];
  #expectedCount = 0;
  /** Served requests that cannot be told apart by what was sent, so that timing decides which call gets which. */
  readonly twins: Frame[][] = [];
  /** Arms entered, by site id. */
  readonly arms: Record<number, true> = Object.create(null);
  /** Which sites `ignores` leaves out, as far as it has been asked. */
  readonly ignored: Record<number, boolean> = Object.create(null);
  readonly kept: Record<number, boolean> = Object.create(null);
  /** Which calls the test makes itself, and not through a library, by where they are made. */
  readonly ownCalls: Record<string, boolean> = Object.create(null);
  /** A synchronous call that is left out, with nothing under it. */
  readonly blank: number = this.store.intern(HIDDEN, LEFT_OUT, [], 0, 0);
  /** By site, where it keeps its name. */
  readonly leftOutLeaves: Record<number, number> = Object.create(null);
  /** Calls that are left out are stored like the rest. */
  isWhole: boolean;
  /** Whether every call must be looked at, instead of taking the fast path. */
  readonly selective: boolean;
  /** Steps held outside the store, counted against the size limit. */
  held = 0;
  /** The project's code has made a promise, or has had one made. */
  hasPromises = false;
  closed = false;
  exceeded: keyof Limits | undefined = undefined;

  constructor(readonly options: RecordingOptions, readonly outer: Recording | undefined) {
    const { ignores, depth, modulesOnly, effectsOnly, onEntry, timeline } = options;
    this.selective = depth !== Infinity || modulesOnly || !!effectsOnly || !!ignores || !!onEntry
      || !!timeline;
    this.isWhole = !!options.whole;
  }

  /** Makes a frame reachable from the root, so that it is put in its place when the trace is built. */
  attach(frame: Frame): void {
    for (; frame.parent && !extraOf(frame).isAttached; frame = frame.parent) {
      const siblings = extraOf(frame.parent).attached ??= [];
      siblings[siblings.length] = frame;
      this.attached[this.attached.length] = frame;
      extraOf(frame).isAttached = true;
      this.held += FRAME_WEIGHT;
      if (frame.extra!.isPruned && frame.count > 0) {
        // What is attached to it needs its positions back.
        frame.call = this.store.intern(HIDDEN, LEFT_OUT, [this.blank, frame.count], 0, 2);
      }
    }
  }

  expect(handover: Handover, promise: object): void {
    this.expected[this.#expectedCount++ % MOST_EXPECTED] = { handover, promise };
  }

  isTooLarge(): boolean {
    return this.store.size / 2 + this.held + this.suspendedCount * FRAME_WEIGHT > this.options.limits.size;
  }
}

/** A frame takes the memory of several stored steps. */
const FRAME_WEIGHT = 4;
