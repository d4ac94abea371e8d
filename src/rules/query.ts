// Questions about a flow. Each goes through a node once for each way in which its place can matter to the answer.

import type { FlowNode, Start } from "../flow/tree.ts";
import { functionAt, HIDDEN } from "../record/sites.ts";
import { type Facts, hasFinished, Order, type Placed } from "./order.ts";
import type { CallInfo, Calls, Flow, FlowCall, Pattern } from "./types.ts";
import { infoOf, isGenerator, isVisible, type View } from "./view.ts";

/** Where the steps of a node stand. */
interface Position {
  node: FlowNode;
  /** The nearest call that rules see. */
  call: FoundCall | undefined;
  /** Of the nearest function or effect, seen or not. */
  site: number;
  isInTest: boolean;
  isInRequest: boolean;
  /** It is unseen, and nothing waits for it. */
  isDropped: boolean;
}

export function flowIn(view: View): Flow {
  const node = view.tree.root;
  return new Scope(view, {
    node,
    call: undefined,
    site: HIDDEN,
    isInTest: true,
    isInRequest: false,
    isDropped: false,
  });
}

class Scope implements Flow {
  readonly #view: View;
  readonly #position: Position;

  constructor(view: View, position: Position) {
    this.#view = view;
    this.#position = position;
  }

  calls(pattern: Pattern = "*"): Calls {
    return new Selection(this.#view, this.#position, { pattern, within: [], outside: [], notAfter: [] });
  }

  count(pattern: Pattern): number {
    return this.#view.count(this.#position.node, pattern);
  }

  get callees(): FlowCall[] {
    return find(this.#view, this.#position, { pattern: "*", within: [], outside: [], notAfter: [] }, true);
  }
}

class FoundCall extends Scope implements FlowCall {
  declare readonly kind: CallInfo["kind"];
  declare readonly name: string;
  declare readonly file: string;
  declare readonly throws: string | undefined;
  declare readonly isAsync: boolean;
  declare readonly isInTransaction: boolean;
  declare readonly args: string | undefined;
  declare readonly result: string | undefined;
  times = 0;
  readonly #view: View;
  readonly #start: Start;
  readonly #from: Position;

  constructor(view: View, start: Start, from: Position, inside: Position) {
    super(view, inside);
    Object.assign(this, infoOf(start.node));
    this.#view = view;
    this.#start = start;
    this.#from = from;
    inside.call = this;
  }

  static nodeOf(call: FoundCall): FlowNode {
    return call.#start.node;
  }

  get caller(): FoundCall | undefined {
    return this.#from.call;
  }

  get path(): FoundCall[] {
    const path: FoundCall[] = [this];
    for (let call = this.caller; call; call = call.caller) path.push(call);
    return path.reverse();
  }

  get isByTest(): boolean {
    // A synchronous callback of the test's has no node.
    return this.#from.isInTest
      || this.#view.tree.stackOf(this.#from.site, this.#start.node).lines[0]?.role === "hidden";
  }

  get isFloating(): boolean {
    return isDropped(this.#view, this.#start, this.#from);
  }

  get isPeriodic(): boolean {
    return !!this.#view.tree.callSiteOf(this.#from.site, this.#start.node)?.isPeriodic;
  }

  roundsOf(call: CallInfo): number {
    const { groups, site } = this.#start.node;
    // A transaction is a part of its caller.
    return this.#view.tree.roundsOf(groups ? this.#from.site : site, call);
  }

  get location(): FlowCall["location"] {
    const { lines, isCertain } = this.#view.tree.stackOf(this.#from.site, this.#start.node);
    const made = isCertain ? lines.find(({ role }) => role) : undefined;
    if (made) return { file: made.file, line: made.line };
    const functions = this.path.flatMap((call) => functionAt(call.#start.node.site) ?? []);
    if (this.kind === "function" && functions.length > 1) functions.pop();
    const nearest = functions.findLast(({ role }) => role === "traced") ?? lines.find(({ role }) => role);
    return nearest && { file: nearest.file, line: nearest.line };
  }
}

function isDropped(view: View, { node, waiting, isStray }: Start, from: Position): boolean {
  if (isStray || waiting === "shared" || isGenerator(node) || !view.holdsEffect(node)) return false;
  if (waiting) return from.isDropped;
  if (!givesPromise(view, node, from)) return false;
  const { discarded, streamed, kept, stored } = view.tree.usesOf(from.site, node);
  const mayBeKept = kept || stored;
  // Whoever reads a stream waits for what feeds it.
  if (streamed && !discarded && !mayBeKept) return false;
  if (view.tree.isFinal || discarded && !mayBeKept && view.holdsUnstoredEffect(node)) return true;
  view.tree.isProvisional = true;
  return false;
}

/** Whether the project's code got a promise for a call, and so could have waited. */
function givesPromise(view: View, node: FlowNode, from: Position): boolean {
  if (node.note.promised) return true;
  if (!node.isAsync || node.kind !== "function" && node.kind !== "task") return false;
  // Whether a listener or a handler is waited for is up to the library that calls it.
  const [caller] = view.tree.stackOf(from.site, node).lines;
  return !caller || caller.role !== undefined;
}

interface Query {
  pattern: Pattern;
  within: Pattern[];
  outside: Pattern[];
  notAfter: Pattern[];
}

class Selection implements Calls {
  readonly #view: View;
  readonly #position: Position;
  readonly #query: Query;
  #found: FlowCall[] | undefined;

  constructor(view: View, position: Position, query: Query) {
    this.#view = view;
    this.#position = position;
    this.#query = query;
  }

  within(pattern: Pattern): Calls {
    return this.#narrowed("within", pattern);
  }

  outside(pattern: Pattern): Calls {
    return this.#narrowed("outside", pattern);
  }

  notAfter(pattern: Pattern): Calls {
    return this.#narrowed("notAfter", pattern);
  }

  get count(): number {
    return [...this].reduce((count, { times }) => count + times, 0);
  }

  [Symbol.iterator](): Iterator<FlowCall> {
    return (this.#found ??= find(this.#view, this.#position, this.#query, false)).values();
  }

  #narrowed(part: Exclude<keyof Query, "pattern">, pattern: Pattern): Calls {
    return new Selection(this.#view, this.#position, {
      ...this.#query,
      [part]: [...this.#query[part], pattern],
    });
  }
}

interface Visit {
  position: Position;
  facts: Facts;
  /** A bit for each pattern of `within` that no caller has matched yet. */
  missing: number;
  times: number;
  starts: Iterator<Placed>;
  /** What is run so many times for each run of this. */
  below: { item: { times: number }; times: number }[];
}

/** @param isShallow Stop at the first call that rules see. */
function find(view: View, top: Position, query: Query, isShallow: boolean): FoundCall[] {
  const matches = view.matcher(query.pattern);
  const [within, outside, earlier] = [query.within, query.outside, query.notAfter]
    .map((patterns) => patterns.map((pattern) => view.matcher(pattern)));
  const order = earlier!.length > 0 ? new Order(view.tree.nodes, earlier!) : view.tree.anyOrder;
  const stillMissing = (missing: number, node: FlowNode): number =>
    within!.reduce((bits, matches, i) => matches(node) ? bits & ~(1 << i) : bits, missing);
  const isBarred = (node: FlowNode): boolean => outside!.some((matches) => matches(node));
  const above = within!.length + outside!.length > 0 ? top.call?.path.map(FoundCall.nodeOf) ?? [] : [];
  if (above.some(isBarred)) return [];

  const found: FoundCall[] = [];
  const visits = new Map<string, Visit>();
  const begin = (position: Position, facts: Facts, missing: number): Visit => ({
    position,
    facts,
    missing,
    times: 0,
    starts: order.startsOf(position.node)[Symbol.iterator](),
    below: [],
  });
  const first = begin(top, 0, above.reduce(stillMissing, (1 << within!.length) - 1));
  for (const path = [first]; path.length > 0;) {
    const visit = path.at(-1)!;
    const next = visit.starts.next();
    if (next.done) {
      path.pop();
      continue;
    }
    const { start, start: { node }, times } = next.value;
    if (view.isExcepted(node)) continue;
    const from = visit.position;
    const position = positionOf(view, start, from);
    const facts = node.status === undefined ? visit.facts | next.value.facts : 0;
    const call = isVisible(node) ? new FoundCall(view, start, from, position) : undefined;
    const isAfter = earlier!.some((_, i) => hasFinished(facts, i, position.isInRequest));
    if (call && visit.missing === 0 && !isAfter && matches(node)) {
      found.push(call);
      visit.below.push({ item: call, times });
    }
    if (node.steps.length === 0 || call && isShallow || isBarred(node)) continue;
    const missing = stillMissing(visit.missing, node);
    // What is no function has a say in who is blamed.
    const blamed = node.kind === "function" ? "" : `${from.site} ${position.isInTest} ${position.isDropped}`;
    const key = `${node.rank} ${facts} ${missing} ${position.isInRequest} ${blamed}`;
    if (!visits.has(key)) path.push(visits.set(key, begin(position, facts, missing)).get(key)!);
    visit.below.push({ item: visits.get(key)!, times });
  }

  first.times = 1;
  for (
    const visit of [first, ...visits.values()].sort((a, b) => b.position.node.rank - a.position.node.rank)
  ) {
    for (const { item, times } of visit.below) item.times += visit.times * times;
  }
  return found;
}

function positionOf(view: View, start: Start, from: Position): Position {
  const { node } = start;
  const isPart = node.kind === "sequence" || node.groups !== undefined;
  return {
    node,
    call: from.call,
    site: isPart ? from.site : node.site,
    isInTest: isPart ? from.isInTest : node.kind === "task",
    isInRequest: from.isInRequest || node.status !== undefined,
    isDropped: !isVisible(node) && isDropped(view, start, from),
  };
}
