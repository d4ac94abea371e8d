// Whether the number of a loop's rounds says something about the program, or only about the clock.

import {
  childrenOf,
  descend,
  dottedName,
  isFunction,
  isLoop,
  type Node,
  type Path,
  walkOwnCode,
} from "./ast.ts";
import type { Loop } from "./table.ts";

const SLEEP =
  /^_?(?:sleep|delay|pause|wait|backoff)(?:Ms|For|Async)?$|^(?:set(?:Timeout|Immediate)|nextTick|queueMicrotask)$/;
/** These let time pass too, but one of the project's may well do its work meanwhile. */
const TICK = /^(?:tick|yield|timeout)/;
/** Each gives whatever has arrived by then. */
const TRANSFER = /^(?:read\w*|write|next|peek|receive|recv|accept|once|on|addEventListener|race|any)$/;

/** The kind of loop that an `await` of `operand` stands in. */
export function loopAround(path: Path, operand: Node): Loop {
  const loops: Node[] = [];
  let isCondition = false;
  for (let { node, parent } = path; parent && !isFunction(node); { node, parent } = parent) {
    const holder = parent.node;
    if (loops.length === 0 && "test" in holder && holder.test === node) isCondition = true;
    // A loop over items has as many rounds as items.
    if (isLoop(holder) && (holder.type !== "ForOfStatement" || holder.await)) loops.push(holder);
  }
  if (loops.length === 0) return "none";
  if (isSleep(operand)) {
    return loops[0]!.type !== "ForOfStatement" && onlySleeps(loops[0]!) ? "sleeping" : "timed";
  }
  const isTimed = !isWork(operand) || isCondition && awaitedIn(loops[0]!).some(isSleep)
    || loops.some((loop) => loop.type === "ForOfStatement" || awaitedIn(loop).some(isTransfer));
  return isTimed ? "timed" : "working";
}

const operandsOf = new WeakMap<Node, Node[]>();

function awaitedIn(loop: Node): Node[] {
  if (!operandsOf.has(loop)) {
    const operands: Node[] = [];
    walkOwnCode(loop, (node) => node.type === "AwaitExpression" && operands.push(node.argument));
    operandsOf.set(loop, operands);
  }
  return operandsOf.get(loop)!;
}

/** Whether a loop does nothing but sleep until some condition holds. */
export function onlySleeps(loop: Node): boolean {
  const sleeps = awaitedIn(loop);
  let works = false;
  descend(sleeps.length > 0 ? [loop] : [], (node) => {
    if (isFunction(node) || node.type === "AwaitExpression" || node.type === "ThrowStatement") return [];
    if (node.type !== "CallExpression") {
      return childrenOf(node).filter((child) => !("test" in node && node.test === child));
    }
    works ||= !/^(?:Date|performance)$/.test(dottedName(node.callee)[0]!);
    return [];
  });
  return sleeps.length > 0 && !works
    && sleeps.every((operand) => calledBy(operand).some((name) => SLEEP.test(name)));
}

function isSleep(operand: Node): boolean {
  return calledBy(operand).some((name) => SLEEP.test(name) || TICK.test(name));
}

function isTransfer(operand: Node): boolean {
  return calledBy(operand).some((name) => TRANSFER.test(name));
}

function isWork(operand: Node): boolean {
  return calledBy(operand).some((name) => name !== "resolve" && name !== "push");
}

/** The function that an operand calls, or those that the executor of a `new Promise` does. */
function calledBy(operand: Node): string[] {
  if (operand.type === "ChainExpression") return calledBy(operand.expression);
  if (operand.type === "CallExpression") return [dottedName(operand.callee).at(-1)!];
  if (operand.type === "TaggedTemplateExpression") return [dottedName(operand.tag).at(-1)!];
  const executor = operand.type === "NewExpression" ? operand.arguments[0] : undefined;
  const names: string[] = [];
  if (isFunction(executor)) {
    walkOwnCode(executor, (node) => node.type === "CallExpression" && names.push(...calledBy(node)));
  }
  return names;
}
