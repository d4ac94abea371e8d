// What a statement does with the results of its calls, which says whether anything could wait for them later.

import {
  boundNames,
  childrenOf,
  descend,
  dottedName,
  type FunctionNode,
  isFunction,
  lastName,
  type Node,
  type Path,
  walkOwnCode,
} from "./ast.ts";
import type { ResultUse } from "./rule_facts.ts";

const MAKES_STREAM = /^stream|Stream|^(?:cursor|iterate|getWriter|PassThrough|Readable|Transform|Duplex)$/;
const READS_STREAM = /^(?:pipe(?:To|Through)?|getReader)$/;
const COLLECTS = /^(?:push|unshift|add|set)$/;

/**
 * Undefined where a result goes into a larger expression.
 *
 * @param statement Or the body of an arrow function.
 * @param calls Those of its own code.
 */
export function useOf(statement: Node, calls: Node[], streams: ReadonlySet<string>): ResultUse | undefined {
  const use = plainUseOf(statement);
  const dropped = use === "discarded" ? resultsOf(valueOf(statement)) : [];
  const hasStream = calls.some((call) =>
    READS_STREAM.test(calleeName(call)) || MAKES_STREAM.test(calleeName(call)) && !dropped.includes(call)
  );
  return hasStream || namesAny(statement, streams) ? "streamed" : use;
}

function plainUseOf(statement: Node): ResultUse | undefined {
  if (statement.type === "ThrowStatement") return undefined;
  if (statement.type === "VariableDeclaration") {
    return statement.declarations.some(({ init }) => init && resultsOf(init).some(isCall))
      ? "stored"
      : undefined;
  }
  let value = valueOf(statement);
  const isDropped = statement.type === "ExpressionStatement" || isVoid(value);
  // What `await items.forEach(save)` waits for is no concern of the calls that it drops.
  if (isDropped && value.type === "AwaitExpression") value = value.argument;
  const results = resultsOf(value);
  if (results.some((node) => node.type === "AssignmentExpression" && resultsOf(node.right).some(isCall))) {
    return "stored";
  }
  if (!results.some(isCall) || results.some(takesResult)) return undefined;
  return isDropped ? "discarded" : "returned";
}

function valueOf(statement: Node): Node {
  if (statement.type === "ExpressionStatement") return statement.expression;
  return statement.type === "ReturnStatement" ? statement.argument! : statement;
}

function isVoid(node: Node): boolean {
  return node.type === "UnaryExpression" && node.operator === "void";
}

export function isCall({ type }: Node): boolean {
  return type === "CallExpression" || type === "NewExpression" || type === "TaggedTemplateExpression";
}

function calleeName(call: Node): string {
  return "callee" in call ? lastName(call.callee) : "";
}

/** The expressions that may give another its value. */
function resultsOf(value: Node): Node[] {
  const results: Node[] = [];
  descend([value], (node) => {
    if (node.type === "ConditionalExpression") return [node.consequent, node.alternate];
    if (isVoid(node) || /^(?:Logical|Sequence|Chain)Expression$/.test(node.type)) return childrenOf(node);
    results.push(node);
    return [];
  });
  return results;
}

/** Whether a chain of calls is given the result of another, and so may keep it: `track(save())`. */
function takesResult(chain: Node): boolean {
  for (
    let link = chain;
    "callee" in link || "object" in link;
    link = "callee" in link ? link.callee : link.object
  ) {
    if (!("callee" in link) || dottedName(link.callee)[0] === "Promise") continue;
    const mayKeepAny = COLLECTS.test(calleeName(link));
    let takes = false;
    descend<Node>(link.arguments, (node) => {
      takes ||= node.type === "CallExpression";
      return !isFunction(node) && (mayKeepAny || node.type === "SpreadElement") ? childrenOf(node) : [];
    });
    if (takes) return true;
  }
  return false;
}

function namesAny(root: Node, names: ReadonlySet<string>): boolean {
  let isFound = false;
  descend(names.size > 0 ? [root] : [], (node) => {
    isFound ||= node.type === "Identifier" && names.has(node.name);
    return node.type === "MemberExpression" && !node.computed ? [node.object] : childrenOf(node);
  });
  return isFound;
}

/** The variables of a function that it fills or reads as streams. */
export function streamNamesIn({ node, parent }: Path<FunctionNode>): Set<string> {
  const isSource = parent?.node.type === "Property" && /^(?:start|pull)$/.test(lastName(parent.node.key))
    && MAKES_STREAM.test(calleeName(parent.parent!.parent!.node));
  const names = new Set(isSource ? boundNames(node.params[0]) : []);
  const add = (stream: Node | undefined): unknown => stream?.type === "Identifier" && names.add(stream.name);
  walkOwnCode(node, (child) => {
    if (child.type === "VariableDeclarator" && child.init && MAKES_STREAM.test(calleeName(child.init))) {
      for (const name of boundNames(child.id)) names.add(name);
    } else if (child.type === "ForOfStatement" && child.await) add(child.right);
    else if (child.type === "CallExpression" && calleeName(child) === "pipeline") add(child.arguments[0]);
    else if (child.type === "MemberExpression" && READS_STREAM.test(lastName(child))) add(child.object);
  });
  return names;
}
