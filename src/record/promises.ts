// V8's promise hooks say where each promise is made, and when a reaction to one runs. That is all that is seen of
// code with no probes. A hook adds no tick and no handler, so the program cannot tell.

import { inspect, types } from "node:util";
import { builtInModule } from "../shared/real_process.ts";
import { carriedStrand, carry } from "./context.ts";
import { denoCore } from "./deno_core.ts";
import { showStandIns } from "./effects/stubs.ts";
import { follow } from "./fates.ts";
import { enterHandover, handoverIn, importing, running, runningStrand } from "./handovers.ts";
import * as memory from "./memory.ts";
import { withPristineBuiltins } from "./pristine.ts";
import { clock, Frame, Handover, type Origin, RETURNED, Strand } from "./recording.ts";
import { isRevised } from "./revisions.ts";
import { topFrame } from "./stack.ts";
import { Stamp } from "./stamp.ts";

const { state } = memory;
const { isPromise } = types;
const { getPrototypeOf } = Reflect;
const PROMISE = Promise.prototype;

export const PROMISE_HOOKS: PromiseHooks = { init, before, after };

let isWatching = false;

/** Hooks slow every promise a little, so a file with no traced test goes without. */
export function watchPromises(): void {
  if (isWatching) return;
  isWatching = true;
  addPromiseHooks(PROMISE_HOOKS);
}

interface PromiseHooks {
  init(promise: object, parent: object | undefined): void;
  before(promise: object): void;
  after(): void;
  settled?(promise: object): void;
}

/** They run after those that were added earlier. */
export function addPromiseHooks(hooks: Partial<PromiseHooks>): void {
  // Deno's `node:v8` copies its list of hooks for every call, and has none at all in the first releases of 2.9.
  const setHooks = denoCore.setPromiseHooks;
  if (setHooks) setHooks(hooks.init, hooks.before, hooks.after, hooks.settled);
  else builtInModule("node:v8").promiseHooks.createHook(hooks);
}

/** A promise that `await` takes as it is. Anything else gets a wrapper, and has its `then` called. */
export function isPlainPromise(value: unknown): boolean {
  return typeof value === "object" && value !== null && (Stamp.isOn(value) || isPromise(value))
    && getPrototypeOf(value) === PROMISE;
}

/** The only public way to ask that does not mark the promise as handled. */
export function isPending(promise: object): boolean {
  return withPristineBuiltins(() =>
    /^[^{]*\{\s*<pending>/.test(
      inspect(promise, { depth: 0, customInspect: false, showProxy: true, maxStringLength: 0 }),
    )
  );
}

const hooks = {
  /** How many of the next promises are the engine's own, for an `await` that has a probe. */
  toSkip: 0,
  /** Where the `then` of what is being awaited is to run, if it has one. */
  thenableIn: undefined as Handover | undefined,
  /** The promise that was made last, and the handover whose first it was. */
  latest: undefined as object | undefined,
  openedBy: undefined as Handover | undefined,
  /** What the async context was before that handover entered it, if it did. */
  contextBefore: undefined as Strand | null | undefined,
};

/** Call just before the engine awaits a value for a frame, which by then has left the stack. */
export function expectAwait(isPlain: boolean, thenableIn?: Handover): void {
  hooks.toSkip = isPlain ? 1 : 2;
  hooks.thenableIn = thenableIn;
}

/** A frame may go on with no `await` after all, as when an iterator throws. */
export function expectNoAwait(): void {
  hooks.toSkip = 0;
}

/**
 * An async function makes its promise before its first probe runs, so it looks like any other code until then. A
 * statement that has only ever called project functions is spared the cost of the async context.
 */
const projectCalls: Record<number, number> = Object.create(null);
const ENOUGH_TO_TRUST = 3;

/** Never negative, which V8 would turn into a string. */
function keyOf({ statement, frame }: Handover): number {
  return statement ? statement * 2 : frame.site * 2 + 1;
}

/** Call as an async function starts: the promise that was made last is its own. */
export function claimLatestPromise(frame: Frame | undefined): void {
  const { latest, openedBy, contextBefore } = hooks;
  hooks.latest = hooks.openedBy = hooks.contextBefore = undefined;
  if (latest && frame) Stamp.reassign(latest, frame);
  if (!openedBy || !frame) return;
  openedBy.promise = undefined;
  if (contextBefore === undefined) return;
  projectCalls[keyOf(openedBy)] = (projectCalls[keyOf(openedBy)] ?? 0) + 1;
  carry(contextBefore ?? undefined);
}

function init(promise: object, parent: object | undefined): void {
  if (state.open === 0) return;
  hooks.latest = hooks.openedBy = hooks.contextBefore = undefined;
  if (hooks.toSkip > 0) {
    // `before` will ask about the last, and V8 reads a blank stamp ten times as fast as it finds that there is none.
    if (--hooks.toSkip === 0) new Stamp(promise, undefined);
    else if (hooks.thenableIn) new Stamp(promise, hooks.thenableIn);
    return;
  }
  if (importing.outer !== undefined) return;
  const strand = state.base === 0 ? runningStrand() : state.recording && handoverMaking(promise);
  if (!strand) return;
  new Stamp(promise, strand);
  const source = parent && Stamp.originOf(parent);
  if (source instanceof Strand && source.handover === strand.handover) Stamp.noteUseByMaker(parent!);
  else if (source && !isSharedInside(parent!, source, strand.handover)) follow(strand.handover, source);
  else if (!parent) hooks.latest = promise;
}

/**
 * Whether two calls into a library only meet at a promise of the library's own, such as that of a lazy start-up. To
 * wait for the second is then not to wait for the first, as it would be had it been given the first's result.
 */
function isSharedInside(promise: object, source: Origin, subscriber: Handover): boolean {
  if (source instanceof Frame || subscriber.isGathering || subscriber.isScheduling) return false;
  const first = source.handover.promise;
  // A call's result is made before it returns. As a rule it is the first promise for which the library has no use itself.
  const isInner = source !== source.handover
    || !!first && promise !== first && (Stamp.isUsedByMaker(promise) || !Stamp.isUsedByMaker(first));
  return isInner && isRevised(subscriber.frame.recording, "promisesToldApart");
}

function handoverMaking(promise: object): Handover {
  const handover = handoverIn(topFrame());
  if (!handover.frame.hidden || handover.frame.isLeftOut) state.results = state.recording!.hasPromises = true;
  if (handover.promise) {
    projectCalls[keyOf(handover)] = -Infinity;
    return enterHandover(handover);
  }
  handover.promise = promise;
  hooks.openedBy = handover;
  if (projectCalls[keyOf(handover)]! >= ENOUGH_TO_TRUST) return handover;
  hooks.contextBefore = carriedStrand() ?? null;
  return enterHandover(handover);
}

function before(promise: object): void {
  hooks.toSkip = 0;
  const origin = state.open === 0 ? undefined : Stamp.originOf(promise);
  if (!origin) return;
  const strand = origin instanceof Frame ? returnedBy(origin) : reactionIn(origin, Stamp.orderOf(promise));
  if (!strand || strand.handover.frame.recording.closed) return;
  carry(running.strand = strand);
  showStandIns(true);
}

function after(): void {
  if (!running.strand) return;
  running.strand = undefined;
  showStandIns(false);
}

function reactionIn(maker: Strand, order: number): Strand {
  // A promise that is resolved with a thenable calls its `then` as a sequel to whatever resolved it.
  const resolver = carriedStrand();
  const isSequel = resolver?.parent && resolver.handover === maker.handover && resolver.order >= order;
  return isSequel ? new Strand(resolver, ++clock.now) : new Strand(maker, order);
}

/** An async function has returned a thenable, such as a query builder, whose `then` is about to run. */
function returnedBy(frame: Frame): Strand | undefined {
  if (!frame.mayReturnThenable) return undefined;
  const handover = new Handover(frame, frame.count, 0);
  handover.fate = { at: RETURNED, isGathered: false };
  handover.isScheduling = true;
  return handover;
}
