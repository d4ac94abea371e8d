// The running calls, and the tickets by which format 1 placed a callback. Speed gives way to plainness here.

import { AsyncLocalStorage } from "node:async_hooks";
import { CallStore, NO_NOTE, type Note } from "../../record/call_store.ts";
import { carriedStrand, type Holding, holding } from "../../record/context.ts";
import type { Recording } from "../../record/recording.ts";
import { HIDDEN, PENDING } from "../../record/sites.ts";
import type { Describer } from "../../record/values.ts";

/** The index of a call that came from the event loop. */
export const LATER = -1;

/** One test, as format 1 recorded it. */
export class Test {
  readonly store: CallStore = new CallStore();
  readonly root: Node = new Node(this, undefined, 0, HIDDEN, true);
  /** Those that have ever suspended. */
  readonly suspended: Node[] = [];
  readonly expected: { ticket: Ticket; promise: object }[] = [];
  readonly arms: Record<number, true> = Object.create(null);
  readonly ignored: Record<number, boolean> = Object.create(null);
  closed = false;

  /** @param hasStored Whether the test's entry has an effect of some name. */
  constructor(
    readonly recording: Recording,
    readonly values: Describer | undefined,
    readonly hasStored: (effect: string) => boolean,
  ) {}
}

export class Node {
  /** Its calls and awaits, each with how often it came in a row. */
  pairs: number[] = [];
  count = 0;
  mark = 0;
  /** The stored call, once it has ended. */
  call = 0;
  isRunning = false;
  hasSuspended = false;
  waiting = false;
  overflowed = false;
  note: Note | undefined = undefined;
  attached: Node[] | undefined = undefined;
  isAttached = false;
  tickets = 0;
  /** For a later call: the ticket that it came with, where its closure is written, and when it came. */
  turn: { ticket: number; position: number; arrival: number } | undefined = undefined;
  /** The level and the file of the nearest call that is shown. */
  level = 0;
  file = "";

  constructor(
    readonly test: Test,
    readonly parent: Node | undefined,
    readonly index: number,
    readonly site: number,
    readonly hidden: boolean,
  ) {}
}

export interface Ticket {
  node: Node | undefined;
  /** Which of the node's callbacks this is, from 1. A test's own ticket has 0. */
  order: number;
  isUsed?: boolean;
  /** Until the callback has been handed over: the ticket to go back to. */
  held?: { previous: Ticket | undefined } | undefined;
}

export const openTests: Set<Test> = new Set();

const running: Node[] = [];
const context = new AsyncLocalStorage<Ticket | undefined>();
const getStore = context.getStore.bind(context);
export const enterTicket: (ticket: Ticket | undefined) => void = context.enterWith.bind(context);

export function currentTicket(): Ticket | undefined {
  // What the recorder detaches from all tests, such as the loading of a module, is detached here too.
  return carriedStrand() && getStore();
}

export const withTicket: Holding<Ticket> = holding(getStore, enterTicket);

export function issueTicket(node: Node): Ticket {
  return { node, order: ++node.tickets };
}

export function top(): Node | undefined {
  return running.length === 0 ? undefined : running[running.length - 1];
}

export function push(node: Node): Node {
  node.isRunning = true;
  return running[running.length] = node;
}

/** Takes a node off the stack, with any that a stack overflow has stranded above it. */
export function pop(node: Node): void {
  while (node.isRunning) {
    top()!.isRunning = false;
    running.length--;
  }
}

export function append(node: Node, call: number): void {
  const { pairs, pairs: { length } } = node;
  node.count++;
  if (length > 0 && pairs[length - 2] === call) pairs[length - 1]!++;
  else {
    pairs[length] = call;
    pairs[length + 1] = 1;
  }
}

export function suspend(node: Node): void {
  pop(node);
  if (node.hasSuspended) return;
  node.hasSuspended = true;
  node.test.suspended[node.test.suspended.length] = node;
  if (node.index !== LATER) append(node.parent!, PENDING);
}

export function finish(node: Node): void {
  pop(node);
  if (node.test.closed) return;
  node.waiting = false;
  store(node);
  if (node.index === LATER || node.hasSuspended) attach(node);
  else append(node.parent!, node.call);
}

export function store(node: Node): void {
  const { test: { store }, note, hidden, pairs } = node;
  const noteId = note && !hidden ? store.noteId(note) : NO_NOTE;
  node.call = store.intern(hidden ? HIDDEN : node.site, noteId, pairs, 0, node.overflowed ? 0 : pairs.length);
  pairs.length = 0;
}

export function attach(node: Node): void {
  for (; node.parent && !node.isAttached; node = node.parent) {
    const siblings = node.parent.attached ??= [];
    siblings[siblings.length] = node;
    node.isAttached = true;
  }
}
