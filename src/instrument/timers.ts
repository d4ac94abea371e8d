// Tells a timer that goes off once from one that goes off again and again: an interval, or a timeout whose callback
// leads back to it through the functions of its module.

import { Hasher } from "../shared/hash.ts";
import { upsert } from "../shared/upsert.ts";
import {
  type acorn,
  childrenOf,
  descend,
  dottedName,
  isFunction,
  lastName,
  type Node,
  type Path,
} from "./ast.ts";
import type { ModuleContext } from "./context.ts";
import { INTERVAL, ONCE } from "./table.ts";

/** `ONCE`, `INTERVAL`, or a number that the timeouts of one cycle share. Undefined for a call that sets no timer. */
export function timerKindOf(context: ModuleContext, path: Path<acorn.CallExpression>): number | undefined {
  const { callee, arguments: [callback, duration] } = path.node;
  const name = lastName(callee);
  if (name === "setInterval") return duration ? INTERVAL : undefined;
  if (name !== "setTimeout" || !callback) return undefined;
  if (isSettler(callback, path)) return undefined;
  let root: Path = path;
  while (root.parent) root = root.parent;
  if (!cycles.has(root.node)) cycles.set(root.node, findRearming(root.node));
  const target = [...mentionsIn(callback)].find((name) => cycles.get(root.node)!.has(name));
  return target === undefined
    ? ONCE
    : INTERVAL + 1 + (context.seed + new Hasher().text(target).finish()) % 0x1000_0000;
}

/** As in `new Promise((resolve) => setTimeout(resolve, ms))`, which leads to no call. */
function isSettler(callback: Node, path: Path | undefined): boolean {
  while (path && !isFunction(path.node)) path = path.parent;
  return callback.type === "Identifier" && path?.parent?.node.type === "NewExpression"
    && (path.node as acorn.Function).params.some((param) => lastName(param as Node) === callback.name);
}

const cycles = new WeakMap<Node, Set<string>>();

/** The names of the functions that lead to a timeout whose callback names them. */
function findRearming(program: Node): Set<string> {
  const functions = new Map<string, Node[]>();
  descend([program], (node) => {
    const [name, value] = definitionIn(node) ?? [];
    if (name && isFunction(value)) upsert(functions, name, () => []).push(value);
    return childrenOf(node);
  });
  const summaries = new Map<string, { mentions: Set<string>; scheduled: Set<string> }>();
  const summaryOf = (name: string): { mentions: Set<string>; scheduled: Set<string> } =>
    upsert(summaries, name, () => {
      const bodies = functions.get(name) ?? [];
      return {
        mentions: new Set(bodies.flatMap((body) => [...mentionsIn((body as acorn.Function).body)])),
        scheduled: new Set(bodies.flatMap(scheduledIn)),
      };
    });
  return new Set(
    scheduledIn(program).filter((target) => {
      const reached = new Set([target]);
      for (const name of reached) {
        const { mentions, scheduled } = summaryOf(name);
        if (scheduled.has(target)) return true;
        for (const other of mentions) if (functions.has(other)) reached.add(other);
      }
      return false;
    }),
  );
}

function definitionIn(node: Node): [name: string, value: Node | undefined] | undefined {
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
      return node.id ? [node.id.name, node] : undefined;
    case "VariableDeclarator":
      return [lastName(node.id), node.init ?? undefined];
    case "AssignmentExpression":
      return [lastName(node.left), node.right];
    case "MethodDefinition":
    case "PropertyDefinition":
    case "Property":
      return [lastName(node.key), node.value ?? undefined];
    default:
      return undefined;
  }
}

/** What the callbacks of the timeouts in some code name, less those of a retry that counts its attempts. */
function scheduledIn(root: Node): string[] {
  const names: string[] = [];
  descend([{ node: root, isCounted: false }], ({ node, isCounted }) => {
    if (node.type === "CallExpression" && lastName(node.callee) === "setTimeout" && node.arguments[0]) {
      if (!isCounted && !passesCount(node)) names.push(...mentionsIn(node.arguments[0]));
    }
    const guardsRetry = node.type === "IfStatement"
      && [...mentionsIn(node.test)].some((name) => /retr(?:y|ies)/i.test(name));
    return childrenOf(node).map((child) => ({
      node: child,
      isCounted: !isFunction(node) && isCounted || guardsRetry,
    }));
  });
  return names;
}

/** As in `setTimeout(() => send(attempt + 1), ms)` and `setTimeout(send, ms, attempt + 1)`. */
function passesCount({ arguments: [callback, , ...passed] }: acorn.CallExpression): boolean {
  descend<Node>([callback!], (node) => {
    if (node.type === "CallExpression") passed.push(...node.arguments);
    return childrenOf(node);
  });
  return passed.some((node) =>
    node.type === "BinaryExpression" && /^[+-]$/.test(node.operator) && node.right.type === "Literal"
    && node.right.value === 1
  );
}

/** The variables in some code, and the properties that it reads straight from one or from `this`. */
function mentionsIn(root: Node): Set<string> {
  const names = new Set<string>();
  descend([root], (node) => {
    if (node.type === "Identifier") names.add(node.name);
    if (node.type !== "MemberExpression") return childrenOf(node);
    if (node.object.type !== "MemberExpression") names.add(dottedName(node).at(-1)!);
    return [node.object];
  });
  return names;
}
