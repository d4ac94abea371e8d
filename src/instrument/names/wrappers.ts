// Tells a wrapper, whose result stands for what it was given, from a call that takes a callback. The syntax is
// the same, so this goes by the callee's name, by its code if the module has it, and by where the result goes.

import {
  type acorn,
  dottedName,
  type FunctionNode,
  isFunction,
  type Node,
  type Path,
  receivingCall,
  walkOwnCode,
} from "../ast.ts";
import { type Call, calleeOf, ITERATING } from "./calls.ts";
import { stringOf } from "./literals.ts";
import { routeRole } from "./routes.ts";
import type { Setting } from "./setting.ts";

const WRAPS_ANYTHING =
  /^(?:__name|__setFunctionName|__decorate\w*|_ts_decorate|__runInitializers|_init_\w+|Proxy)$/;
const WRAPS_OBJECT =
  /^(?:(?:deep)?freeze(?:Deep)?|seal|preventExtensions|assign|setPrototypeOf|harden|readonly)$/i;
const WRAPS_FUNCTION =
  /^(?:p?memo(?:i[sz]e\w*)?|once|onetime|p?debounced?|p?throttled?|curry|promisify|callbackify|deprecate|(?:async|express)\w*Handler|catchAsync|wrapAsync|createMiddleware|forwardRef|useCallback)$/i;
const TAKES_CALLBACK =
  /^(?:set(?:Timeout|Interval|Immediate)|queueMicrotask|request\w+|then|catch|finally|transaction|on(?:[A-Z]\w*)?|subscribe|listen|watch|observe|effect|register|add[A-Z]\w*|use[A-Z]\w*|run\w*|serve|createServer)$/;

/** The outermost expression that stands for the value at `path`. Where that is put decides the name. */
export function outermost(path: Path, setting: Setting): Path {
  const isObject = path.node.type === "ObjectExpression";
  let sure = path;
  // Calls that only may be wrappers count once the place that they lead to bears it out.
  for (let at: Path | undefined = path, isSure = true; at;) {
    const outer: Path | undefined = sameValue(at) ?? knownWrapper(at, isObject, setting);
    if (outer) at = outer;
    else if (!isSure && holdsFunction(at, setting)) return at;
    else [at, isSure] = [!isObject && mayWrap(at, setting) ? at.parent : undefined, false];
    if (at && isSure) sure = at;
  }
  return sure;
}

/** The expression around `path`, if it is one that can have the same value. */
function sameValue({ node, parent }: Path): Path | undefined {
  const outer = parent!.node;
  switch (outer.type) {
    case "ConditionalExpression":
      return outer.test === node ? undefined : parent;
    case "LogicalExpression":
    case "ChainExpression":
      return parent;
    case "SequenceExpression": {
      // A transpiler builds a class as `(_a = class {}, _a.field = 1, _a)`.
      const last = outer.expressions.at(-1)!;
      return last === node || isTemporary(last) && /^(?:Assignment|Class)/.test(node.type)
        ? parent
        : undefined;
    }
    case "AssignmentExpression":
      return isTemporary(outer.left) && parent!.parent!.node.type !== "ExpressionStatement"
        ? parent
        : undefined;
    case "SpreadElement":
      return parent!.parent!.node.type === "ObjectExpression" ? parent!.parent : undefined;
    case "MemberExpression": {
      const isCalled = (parent!.parent!.node as Call).callee === outer;
      return isCalled && dottedName(outer).at(-1) === "bind" ? parent!.parent : undefined;
    }
    default:
      return undefined;
  }
}

function isTemporary(node: Node): boolean {
  return node.type === "Identifier" && /^_+(?:[a-z]|class\w*)\d*$/.test(node.name);
}

function knownWrapper(path: Path, isObject: boolean, { module }: Setting): Path | undefined {
  const call = receivingCall(path);
  if (!call || path.parent!.parent!.node.type === "ExpressionStatement") return undefined;
  const callee = calleeOf(call);
  const name = callee.at(-1)!;
  const isFirst = call.arguments[0] === path.node;
  if (WRAPS_ANYTHING.test(name)) return isFirst || name !== "Proxy" ? path.parent : undefined;
  if (WRAPS_OBJECT.test(name)) return path.parent;
  if (isObject) return undefined;
  const declared = callee.length === 1 ? module.functions.get(name) : undefined;
  const wraps = isFirst && WRAPS_FUNCTION.test(name)
    || declared && !TAKES_CALLBACK.test(name) && treatmentBy(declared, call, path.node) === "wraps";
  return wraps ? path.parent : undefined;
}

/** Whether the call that takes `path` has a wrapper's form: `traced(fn)`, `traced("name", fn)` or `retry(3)(fn)`. */
function mayWrap(path: Path, { module }: Setting): boolean {
  const call = receivingCall(path);
  if (call?.type !== "CallExpression") return false;
  const callee = calleeOf(call.callee.type === "CallExpression" ? call.callee : call);
  const name = callee.at(-1)!;
  if (TAKES_CALLBACK.test(name) || ITERATING.test(name)) return false;
  if (callee.length > 1 && !/^(?:wrap|with[A-Z]|trace|instrument|bind)/.test(name)) return false;
  const declared = callee.length === 1 && call.callee.type === "Identifier" && module.functions.get(name);
  if (declared && treatmentBy(declared, call, path.node) === "runs") return false;
  const [first, second] = call.arguments;
  const startsWithSetting = /^(?:Literal|ObjectExpression)$/.test(first!.type)
    || stringOf(first) !== undefined;
  return first === path.node || second === path.node && startsWithSetting;
}

/** Whether the value at `path` is put where a function is more likely than a result. */
function holdsFunction(path: Path, { around }: Setting): boolean {
  const holder = path.parent!.node;
  switch (holder.type) {
    case "ExportDefaultDeclaration":
    case "PropertyDefinition":
      return true;
    case "Property":
      return !around.enclosing || isReturned(path.parent!.parent!);
    case "AssignmentExpression":
      return !around.enclosing;
    case "VariableDeclarator":
      return holder.id.type === "Identifier" && (!around.enclosing || isCalled(holder.id.name, path));
    default:
      return routeRole(path) !== undefined;
  }
}

function isReturned({ parent }: Path): boolean {
  return parent!.node.type === "ReturnStatement" || isFunction(parent!.node);
}

const calledIn = new WeakMap<Node, Set<string>>();

/** Whether the function around `path` calls a variable in its own code. */
function isCalled(variable: string, path: Path): boolean {
  while (path.parent && !isFunction(path.node)) path = path.parent;
  return namesCalledBy(path.node).has(variable);
}

function namesCalledBy(node: Node): Set<string> {
  let names = calledIn.get(node);
  if (!names) {
    calledIn.set(node, names = new Set());
    walkOwnCode(node, (child) => {
      if (child.type !== "CallExpression") return;
      const [name, method = "call"] = calleeOf(child);
      if (method === "call" || method === "apply") names!.add(name!);
    });
  }
  return names;
}

/** What one of the module's own functions does with an argument, where its code shows that. */
function treatmentBy(callee: FunctionNode, call: Call, argument: Node): "runs" | "wraps" | undefined {
  const parameter = callee.params.find((_, index) => call.arguments[index] === argument);
  if (parameter?.type !== "Identifier") return undefined;
  if (callee.async || namesCalledBy(callee).has(parameter.name)) return "runs";
  return namesCalledByResult(callee).has(parameter.name) ? "wraps" : undefined;
}

const calledByResultOf = new WeakMap<FunctionNode, Set<string>>();

/** The variables that are called by a function that `node` returns. */
function namesCalledByResult(node: FunctionNode): Set<string> {
  let names = calledByResultOf.get(node);
  if (!names) {
    const results: (acorn.Expression | acorn.BlockStatement | null | undefined)[] = [node.body];
    walkOwnCode(node, (child) => child.type === "ReturnStatement" && results.push(child.argument));
    names = new Set(
      results.flatMap((result) => result && isFunction(result) ? [...namesCalledBy(result)] : []),
    );
    calledByResultOf.set(node, names);
  }
  return names;
}
