// Probes for a loop that may be a poll: it sleeps between rounds, and the clock decides how many there are.
//
//   { const poll = frame && startPoll("nap"); try { while (nextRound(poll), test) body } finally { endPoll(poll) } }

import {
  type acorn,
  childrenOf,
  descend,
  dottedName,
  isFunction,
  isLoop,
  lastName,
  type Node,
  type Path,
} from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";
import { waitedFor } from "./sleeps.ts";
import { TIMER } from "./table.ts";

type LoopNode = acorn.WhileStatement | acorn.DoWhileStatement | acorn.ForStatement | acorn.ForOfStatement;

/** The probe to put around the operand of each `await` that may be a poll's sleep, less its last argument. */
const sleepProbes = new WeakMap<Node, string>();

export function sleepProbeOf(node: acorn.AwaitExpression): string | undefined {
  return sleepProbes.get(node);
}

/** Those to put around the body of a `for await`, which has probes of its own further out. */
const roundProbes = new WeakMap<Node, [before: string, after: string]>();

export function roundProbesOf(loop: acorn.ForOfStatement): [before: string, after: string] {
  return roundProbes.get(loop) ?? ["", ""];
}

/** Puts the probes of a poll around a statement, if it is a loop that may be one, with any labels in front of it. */
export function visitPoll(context: ModuleContext, path: Path, scope: Scope, visit: () => void): void {
  let loop = path.node;
  while (loop.type === "LabeledStatement") loop = loop.body;
  if (!scope.function?.async || !scope.suspends || path.parent!.node.type === "LabeledStatement") {
    return visit();
  }
  if (!isLoop(loop) || loop.type === "ForInStatement") return visit();
  const { edits, probes } = context;
  const poll = `${probes}_l${loop.start}`;
  const names = findSleeps(context, loop as LoopNode, poll);
  if (names.length === 0) return visit();

  const { body } = loop as LoopNode;
  const test = loop.type === "WhileStatement" || loop.type === "ForStatement" ? loop.test : undefined;
  const round = `${poll}&&${probes}.nextRound(${poll})`;
  edits.insert(path.node.start, `{const ${poll}=${scope.frame}&&${probes}.startPoll(${quoted(names)});try{`);
  if (test) edits.insert(test.start, `(${round},`);
  else if (loop.type !== "ForOfStatement") edits.insert(body.start, `{${round};`);
  else roundProbes.set(loop, [`${round};`, `;${probes}.sleep(${poll},true,[${quoted(names)}])`]);
  visit();
  if (test) edits.insert(test.end, ")");
  else if (loop.type !== "ForOfStatement") edits.insert(body.end, "}");
  edits.insert(
    path.node.end,
    `}finally{${probes}.resume(${scope.frame});${poll}&&${probes}.endPoll(${poll})}}`,
  );
}

function quoted(names: readonly string[]): string {
  return [...new Set(names)].map((name) => JSON.stringify(name)).join();
}

/** `for await (const _ of setInterval(…))`, from `node:timers/promises`. */
function isOverInterval(loop: Node): boolean {
  return loop.type === "ForOfStatement" && loop.await && loop.right.type === "CallExpression"
    && lastName(loop.right.callee) === "setInterval";
}

/** Returns the names of the functions that a loop may sleep by. None if its rounds count. */
function findSleeps(context: ModuleContext, loop: LoopNode, poll: string): string[] {
  if (loop.type === "ForOfStatement" && !isOverInterval(loop)) return [];
  const facts = factsOf(loop);
  // The rounds of a generator are calls of its consumer.
  if (facts.yields) return [];
  if (loop.type === "ForOfStatement") return [TIMER];
  const sleeps = facts.awaits.map((node) => {
    const operands = facts.assigned.get(dottedName(node.argument).join(".")) ?? [node.argument];
    return { node, operands, names: operands.flatMap((operand) => waitedFor(context, operand)) };
  }).filter(({ names }) => names.length > 0);
  const known = sleeps.filter(({ names }) => names.includes(TIMER));
  const durations = (known.length > 0 ? known : sleeps.slice(-1)).flatMap(({ operands }) => operands);
  if (sleeps.length === 0 || isCounted(loop, facts, durations)) return [];
  for (const { node, names } of sleeps) {
    sleepProbes.set(node, `${context.probes}.sleep(${poll},${node.end >= facts.workEnd},[${quoted(names)}],`);
  }
  return sleeps.flatMap(({ names }) => names);
}

interface Facts {
  /** Less those of the loops inside it. */
  awaits: acorn.AwaitExpression[];
  /** What each variable or property is set to. */
  assigned: Map<string, Node[]>;
  /** The variables that it counts with, and the lists that it uses up. */
  counters: Set<string>;
  /** The conditions on which it ends. */
  exits: Node[];
  /** Where its last call or `await` ends. */
  workEnd: number;
  /** It ends in a `try` that has a `catch`, so it goes round again only after an error. */
  endsOnSuccess: boolean;
  yields: boolean;
}

function factsOf(loop: LoopNode): Facts {
  const facts: Facts = {
    awaits: [],
    assigned: new Map(),
    counters: new Set(),
    exits: "test" in loop && loop.test ? [loop.test] : [],
    workEnd: 0,
    endsOnSuccess: false,
    yields: false,
  };
  const nameOf = (node: Node): string => dottedName(node).join(".");
  const assign = (target: Node, value: Node): void => {
    facts.assigned.set(nameOf(target), [...facts.assigned.get(nameOf(target)) ?? [], value]);
  };
  type Place = { node: Node; guard: Node | undefined; isNested: boolean; isTried: boolean };
  const top = (node: Node): Place => ({ node, guard: undefined, isNested: false, isTried: false });
  descend(childrenOf(loop).map(top), (place) => {
    const { node, guard, isNested, isTried } = place;
    if (isFunction(node)) return [];
    if (node.type === "YieldExpression") facts.yields = true;
    else if (node.type === "UpdateExpression") facts.counters.add(nameOf(node.argument));
    else if (node.type === "VariableDeclarator" && node.init) assign(node.id, node.init);
    else if (node.type === "AssignmentExpression") {
      if (node.operator === "=") assign(node.left, node.right);
      else facts.counters.add(nameOf(node.left));
    } else if (node.type === "CallExpression" || node.type === "AwaitExpression") {
      facts.workEnd = Math.max(facts.workEnd, node.end);
      if (node.type === "AwaitExpression" && !isNested) facts.awaits.push(node);
      if (node.type === "CallExpression" && /^(?:shift|splice|pop)$/.test(lastName(node.callee))) {
        facts.counters.add(nameOf(node.callee)).add(
          [...dottedName(node.callee).slice(0, -1), "length"].join("."),
        );
      }
    } else if (/^(?:Return|Throw)Statement$/.test(node.type) || node.type === "BreakStatement") {
      if (guard && (node.type !== "BreakStatement" || node.label || !isNested)) facts.exits.push(guard);
      facts.endsOnSuccess ||= isTried && !guard && node.type !== "ThrowStatement";
    }
    return childrenOf(node).map((child) => ({
      node: child,
      guard: node.type === "IfStatement"
        ? node.test
        : node.type === "SwitchStatement"
        ? node.discriminant
        : guard,
      isNested: isNested || isLoop(node),
      isTried: isTried || node.type === "TryStatement" && !!node.handler && child === node.block,
    }));
  });
  facts.assigned.delete("");
  return facts;
}

/**
 * Whether the program says how many rounds there are. It does if nothing but a counter ends the loop. Where something
 * else may end it sooner, the counter is a retry's or only a poll's time limit.
 */
function isCounted(loop: LoopNode, facts: Facts, durations: readonly Node[]): boolean {
  const counts = (node: Node): boolean => namesIn(node).some((name) => facts.counters.has(name));
  const isCounter = (test: Node): boolean => counts(test) && !namesIn(test).some((name) => CLOCK.test(name));
  const conditions = facts.exits.flatMap(conditionsIn);
  if (!conditions.some(isCounter)) return false;
  const values = (node: Node): Node[] => [
    node,
    ...namesIn(node).flatMap((name) => facts.assigned.get(name) ?? []),
  ];
  const backsOff = durations.flatMap(values).some(counts);
  return conditions.every(isCounter) || facts.endsOnSuccess || backsOff
    || namesIn(loop).some((name) => /retr(?:y|ies)|backoff/i.test(name));
}

const CLOCK = /^(?:Date|performance)\b/;

/** The operands of `&&` and `||`. */
function conditionsIn(test: Node): Node[] {
  const conditions: Node[] = [];
  descend(
    [test],
    (node) => node.type === "LogicalExpression" ? childrenOf(node) : (conditions.push(node), []),
  );
  return conditions;
}

/** Each variable and each chain of properties. */
function namesIn(root: Node): string[] {
  const names: string[] = [];
  descend([root], (node) => {
    if (node.type === "Identifier" || node.type === "MemberExpression") {
      names.push(dottedName(node).join("."));
    }
    return childrenOf(node);
  });
  return names;
}
