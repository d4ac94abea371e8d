// A transpiler's helpers are no part of the user's flow. With them out of the tree they get no probes, and
// names, orderings and the marks of arms come out as they do without the transpiler. The code itself keeps them.

import { type acorn, childrenOf, descend, dottedName, isFunction, type Node } from "../ast.ts";

/** Those of esbuild and of tsc. Deno's have no place in the source map, which is enough. */
const HELPER = new RegExp(
  `^__(?:${
    [
      "name|export|reExport|copyProps|toESM|toCommonJS|require|glob|knownSymbol|typeError|defNormalProp",
      "spread(?:Values|Props|Array)|objRest|restKey|template|publicField|accessCheck|private[A-Z]\\w*|super[GSW]\\w*",
      "async(?:Generator|Values|Delegator)?|await|awaiter|generator|forAwait|yieldStar|using|callDispose",
      "decorat\\w+|esDecorate|expectFn|runInitializers|param|metadata|propKey|setFunctionName|classPrivateField\\w+",
      "extends|assign|rest|values|read|createBinding|setModuleDefault|import(?:Star|Default)|exportStar",
      "makeTemplateObject|addDisposableResource|disposeResources|rewriteRelativeImportExtension",
    ].join("|")
  })$`,
);

/** Takes out of `program` the helpers, the calls that keep functions' names, and the getters of exports. */
export function removeTranspilerCode(program: acorn.Program): void {
  const statements = bodyInsideTsxWrapper(program) ?? program.body;
  const declared = new Set<string>();
  program.body = statements.filter((statement) => {
    const helper = helperDeclaredBy(statement);
    if (helper) declared.add(helper);
    return !helper && !(declared.has("__export") && isCallOf("__export", statement))
      && !isReExport(statement);
  });
  if (declared.has("__name")) descend<Node>([program], restoreChildren);
}

const unwrapped = new WeakSet<Node>();

/** Whether a function stood in a call of `__name` before that was taken out. */
export function stoodInNameCall(node: Node): boolean {
  return unwrapped.has(node);
}

/** tsx turns a CommonJS module into `__filename = "…"; (() => { … })()`. */
function bodyInsideTsxWrapper({ body }: acorn.Program): acorn.Statement[] | undefined {
  const [first, second] = body.map(expressionOf);
  if (body.length !== 2 || first?.type !== "AssignmentExpression" || second?.type !== "CallExpression") {
    return undefined;
  }
  const { callee } = second;
  return dottedName(first.left)[0] === "__filename" && isFunction(callee)
      && callee.body.type === "BlockStatement"
    ? callee.body.body
    : undefined;
}

function helperDeclaredBy(node: Node): string | undefined {
  if (node.type !== "VariableDeclaration" || node.kind !== "var" || node.declarations.length > 1) {
    return undefined;
  }
  const { id } = node.declarations[0]!;
  return id.type === "Identifier" && HELPER.test(id.name) ? id.name : undefined;
}

/** tsc's `Object.defineProperty(exports, "a", { enumerable: true, get: function () { return b_1.a; } })`. */
function isReExport(statement: Node): boolean {
  const call = expressionOf(statement);
  if (call?.type !== "CallExpression" || !isCallOf("Object.defineProperty", call)) return false;
  const [target, , descriptor] = call.arguments;
  if (descriptor?.type !== "ObjectExpression" || dottedName(target!).join() !== "exports") return false;
  const last = descriptor.properties.at(-1);
  const body = last?.type === "Property" && isFunction(last.value) ? last.value.body : undefined;
  const first = body?.type === "BlockStatement" ? body.body[0] : undefined;
  return first?.type === "ReturnStatement" && !!first.argument
    && /^\w+_\d+\.[\w$]+$/.test(dottedName(first.argument).join("."));
}

/** Puts back what esbuild rewrites in the code of functions. Returns the children as they then are. */
function restoreChildren(node: Node): Node[] {
  const fields = node as unknown as Record<string, Node | (Node | null)[] | null>;
  for (const key in fields) {
    const value = fields[key];
    if (Array.isArray(value)) {
      fields[key] = value.flatMap((item) => {
        if (item === null) return [item];
        return onlyKeepsName(item) ? [] : (blockFunctionsOf(item) ?? [item]).map(restored);
      });
    } else if (typeof value?.type === "string") fields[key] = restored(value);
  }
  return childrenOf(node);
}

function restored(node: Node): Node {
  if (node.type === "UnaryExpression" && node.operator === "void" && node.argument.type === "Literal") {
    return { type: "Identifier", name: "undefined", start: node.start, end: node.end };
  }
  const [named] = node.type === "CallExpression" && isCallOf("__name", node) ? node.arguments : [];
  if (named) unwrapped.add(named);
  return named ?? node;
}

/** Functions declared in a block become `let f = function () {}`. One written that way would stand in `__name`. */
function blockFunctionsOf(node: Node): Node[] | undefined {
  if (node.type !== "VariableDeclaration" || node.kind !== "let") return undefined;
  const functions = node.declarations.flatMap(({ id, init }): Node[] =>
    id.type === "Identifier" && init?.type === "FunctionExpression" && !init.id
      ? [{ ...init, type: "FunctionDeclaration", id }]
      : []
  );
  return functions.length === node.declarations.length ? functions : undefined;
}

function onlyKeepsName(node: Node): boolean {
  if (node.type === "StaticBlock") return node.body.length === 1 && onlyKeepsName(node.body[0]!);
  const call = expressionOf(node);
  return call?.type === "CallExpression" && isCallOf("__name", call)
    && /^(?:Identifier|ThisExpression)$/.test(call.arguments[0]?.type ?? "");
}

function isCallOf(callee: string, node: Node): boolean {
  const call = expressionOf(node) ?? node;
  return call.type === "CallExpression" && dottedName(call.callee).join(".") === callee;
}

function expressionOf(node: Node): Node | undefined {
  return node.type === "ExpressionStatement" ? node.expression : undefined;
}
