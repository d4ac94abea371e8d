// Reads a test file for the tests that it could declare under another environment. A wrong "yes" only leaves an
// entry for `prune`, and a wrong "no" loses it, so whatever is not understood counts as "yes".

import { childrenOf, dottedName, isFunction, type Node } from "../../instrument/ast.ts";
import { parseModuleOrScript } from "../../instrument/parser.ts";
import { keyOfName, SEPARATOR } from "./roster.ts";

const DECLARES =
  /^(?:Deno\.test|test|it|describe|suite)(?:\.(?:it|describe|suite))?(?:\.(?:only|ignore|skip|todo|concurrent|sequential|shuffle|fails))*$/;
const SETS_UP =
  /^(?:console\.\w+|require|vi\.\w+|(?:(?:Deno\.)?test\.)?(?:(?:before|after|around)(?:All|Each)?|sanitizer))$/;
const ROW_VALUE = /%[sdifjoO#$%]|\$[\w$]+(?:\.[\w$]+)*/;

/** The fixed parts of a name. Any text may stand between two of them. */
type Pattern = string[];
const ANY: Pattern = ["", ""];

interface Findings {
  patterns: Pattern[];
  /** It calls other code while it declares its tests. */
  delegatesTests: boolean;
  /** A test hands its context to other code. */
  delegatesSteps: boolean;
}

/** The result is asked about the part of an entry's name that no test of this run had. */
export function mayDeclare(source: string): (name: string, isNested: boolean) => boolean {
  const found: Findings = { patterns: [], delegatesTests: false, delegatesSteps: false };
  try {
    visit(parseModuleOrScript(source, () => ({})), true, found);
  } catch {
    return () => true;
  }
  const patterns = found.patterns.filter((parts) => parts.length > 1).map((parts) => parts.map(keyOfName));
  return (name, isNested) =>
    source === "" || found.delegatesTests || isNested && found.delegatesSteps
    || patterns.some((parts) => fits(name, parts) || fits(name.split(SEPARATOR)[0]!, parts));
}

/** @param isDeclaring The code runs as the file or a suite declares its tests, rather than in a test. */
function visit(node: Node, isDeclaring: boolean, found: Findings): void {
  if (node.type === "ImportExpression" && isDeclaring) found.delegatesTests = true;
  if (node.type === "ImportDeclaration" && node.specifiers.length === 0) found.delegatesTests = true;
  if (node.type === "ExpressionStatement" && isDeclaring && callsOtherCode(node.expression)) {
    found.delegatesTests = true;
  }
  if (node.type !== "CallExpression") {
    for (const child of childrenOf(node)) visit(child, isDeclaring && !isFunction(node), found);
    return;
  }
  const callee = calleeOf(node);
  const isTest = declares(node);
  if (isTest) found.patterns.push(nameOfTest(node));
  if (callee === "traced" && node.arguments[1]) found.patterns.push(nameIn(node.arguments[1]) ?? []);
  const runsAtOnce = isDeclaring && /\b(?:describe|suite|forEach)\b/.test(callee);
  for (const child of childrenOf(node)) {
    if (isFunction(child) && (isTest || callee === "traced") && handsOnContext(child)) {
      found.delegatesSteps = true;
    }
    if (isFunction(child) && runsAtOnce) visit(child.body, true, found);
    else visit(child, isDeclaring, found);
  }
  // A body that is written elsewhere may declare anything.
  if (isTest && node.arguments.length > 1 && node.arguments.at(-1)!.type === "Identifier") {
    found.delegatesSteps = true;
  }
}

type Call = Node & { type: "CallExpression" };

function calleeOf({ callee }: Call): string {
  if (callee.type === "CallExpression") return calleeOf(callee);
  const isMethod = callee.type === "MemberExpression" && callee.property.type === "Identifier";
  return dottedName(callee).join(".") || (isMethod ? `.${(callee.property as { name: string }).name}` : "");
}

function declares(call: Call): boolean {
  const callee = calleeOf(call);
  return call.callee.type === "CallExpression"
    ? /\.(?:each|for|skipIf|runIf)$/.test(callee)
    : DECLARES.test(callee) || callee.endsWith(".step")
      || callee.endsWith(".test") && call.arguments.length > 1;
}

function callsOtherCode(node: Node): boolean {
  if (node.type === "AssignmentExpression" || isFunction(node)) return false;
  if (node.type !== "CallExpression") return childrenOf(node).some(callsOtherCode);
  const callee = calleeOf(node);
  const isLoop = callee.endsWith("forEach") && isFunction(node.arguments[0]);
  return !isLoop && !declares(node) && !SETS_UP.test(callee);
}

function handsOnContext(body: Node & { params: Node[] }): boolean {
  const names = body.params.flatMap((parameter) => parameter.type === "Identifier" ? [parameter.name] : []);
  const isIn = (node: Node): boolean =>
    node.type === "CallExpression"
      && node.arguments.some((argument) => argument.type === "Identifier" && names.includes(argument.name))
    || childrenOf(node).some(isIn);
  return isIn(body);
}

function nameOfTest(call: Call): Pattern {
  const [first, second] = call.arguments;
  if (!first) return [];
  if (isFunction(first)) return [];
  if (first.type === "CallExpression" && calleeOf(first) === "traced") return nameOfTest(first);
  if (first.type === "ObjectExpression") return nameIn(first) ?? (isFunction(second) ? [] : ANY);
  const parts = textOf(first);
  // The rows of a table may be fewer here, even where all have one title.
  return call.callee.type === "CallExpression" && !calleeOf(call).endsWith("If")
    ? [...parts.flatMap((part) => part.split(ROW_VALUE)), ""]
    : parts;
}

/** The `name` in a definition, or in options. Undefined if there is certainly none. */
function nameIn(node: Node): Pattern | undefined {
  if (node.type !== "ObjectExpression") return ANY;
  const last = node.properties.findLast((property) =>
    property.type === "SpreadElement" || property.computed
    || (property.key.type === "Literal" ? property.key.value : dottedName(property.key)[0]) === "name"
  );
  return last && (last.type === "SpreadElement" || last.computed ? ANY : textOf(last.value));
}

function textOf(node: Node): Pattern {
  if (node.type === "Literal") return [String(node.value)];
  if (node.type === "TemplateLiteral") return node.quasis.map(({ value }) => value.cooked ?? "");
  if (node.type !== "BinaryExpression" || node.operator !== "+") return ANY;
  const [left, right] = [textOf(node.left), textOf(node.right)];
  return [...left.slice(0, -1), left.at(-1)! + right[0]!, ...right.slice(1)];
}

function fits(name: string, parts: Pattern): boolean {
  if (!name.startsWith(parts[0]!)) return false;
  let at = parts[0]!.length;
  for (const part of parts.slice(1, -1)) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.slice(at).endsWith(parts.at(-1)!);
}
