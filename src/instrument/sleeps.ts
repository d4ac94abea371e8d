// Which awaits may be sleeps. A function's name may say so. Otherwise only its code can, which may be in another
// module, so the recorder decides from the names that are found here.

import {
  boundNames,
  childrenOf,
  descend,
  dottedName,
  type FunctionNode,
  isFunction,
  lastName,
  type Node,
  walkOwnCode,
} from "./ast.ts";
import type { ModuleContext } from "./context.ts";
import { TIMER } from "./table.ts";

const SLEEP_NAME =
  /^[_#]?(?:(?:[a-z]*(?:[sS]leep|[dD]elay|[bB]ackoff)|pause|wait)(?:Ms|Seconds|For|Async)?|setTimeout)$/;

/** The names of the functions that an awaited expression waits for, with `TIMER` for any that is known to sleep. */
export function waitedFor(context: ModuleContext, operand: Node): string[] {
  return callsBehind(operand).map((callee) => {
    const written = context.asWritten(lastName(callee));
    const name = aliasesIn(context).get(written) ?? written;
    return SLEEP_NAME.test(name) ? TIMER : name;
  }).filter((name) => name !== "");
}

function callsBehind(operand: Node): Node[] {
  if (operand.type === "ChainExpression") return callsBehind(operand.expression);
  if (operand.type === "CallExpression") {
    const [racers] = operand.arguments;
    const isRace = /^Promise\.(?:race|any)$/.test(dottedName(operand.callee).join("."));
    if (!isRace || racers?.type !== "ArrayExpression") return [operand.callee];
    return racers.elements.flatMap((racer) => racer ? callsBehind(racer) : []);
  }
  const executor = operand.type === "NewExpression" ? operand.arguments[0] : undefined;
  if (!isFunction(executor)) return [];
  const timers: Node[] = [];
  walkOwnCode(executor, (node) => {
    if (node.type === "CallExpression" && lastName(node.callee) === "setTimeout") timers.push(node.callee);
  });
  return timers;
}

const IMPORT_LIST = /\bimport\s*(?:[\w$]+\s*,\s*)?\{([^}]*)\}/g;
const PROMISIFIED = /([\w$]+)\s*=\s*(?:[\w$]+\.)?promisify\(\s*setTimeout\s*\)/g;
const aliases = new WeakMap<ModuleContext, Map<string, string>>();

/** Read from the text, as Vite leaves no imports in the tree. */
function aliasesIn(context: ModuleContext): Map<string, string> {
  if (aliases.has(context)) return aliases.get(context)!;
  const text = context.positions.writtenText || context.positions.code;
  const found = new Map<string, string>();
  for (const [, list] of text.matchAll(IMPORT_LIST)) {
    for (const [, name, alias] of list!.matchAll(/([\w$]+)\s+as\s+([\w$]+)/g)) found.set(alias!, name!);
  }
  for (const [, alias] of text.matchAll(PROMISIFIED)) found.set(alias!, "setTimeout");
  aliases.set(context, found);
  return found;
}

/**
 * For a function that does nothing but wait for one other, the name of that one. It is a sleep if that one is. A fake
 * that takes its time is no sleep, and gives itself away by a result or by a parameter that it ignores.
 */
export function soleWaitOf(context: ModuleContext, node: FunctionNode): string | undefined {
  const statements = node.body.type === "BlockStatement" ? node.body.body : [node.body];
  const last = statements.at(-1);
  if (!last || node.generator) return undefined;
  if (statements.some((statement) => statement !== last && statement.type !== "VariableDeclaration")) {
    return undefined;
  }
  const value = last.type === "ReturnStatement"
    ? last.argument
    : last.type === "ExpressionStatement"
    ? last.expression.type === "AwaitExpression" && last.expression
    : last;
  const names = value ? waitedFor(context, value.type === "AwaitExpression" ? value.argument : value) : [];
  if (names.length !== 1) return undefined;
  const unused = new Set(node.params.flatMap(boundNames));
  let doesMore = false;
  descend<Node>([node.body], (part) => {
    if (part.type === "Identifier") unused.delete(part.name);
    doesMore ||= part.type === "AwaitExpression" && part !== value
      || part.type === "CallExpression" && lastName(part.callee) === "setTimeout"
        && hasResult(part.arguments);
    // Looking into every function's closures would be quadratic, and only a timer's executor matters.
    return isFunction(part) && names[0] !== TIMER ? [] : childrenOf(part);
  });
  return doesMore || unused.size > 0 ? undefined : names[0];
}

/** As in `setTimeout(() => resolve(rows), 5)`. */
function hasResult([callback]: readonly Node[]): boolean {
  let found = false;
  if (isFunction(callback)) {
    walkOwnCode(callback, (node) => found ||= node.type === "CallExpression" && node.arguments.length > 0);
  }
  return found;
}
