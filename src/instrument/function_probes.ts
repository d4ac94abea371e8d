// Probes go inside a function's body and never around the function, so its identity, `name`, `length`,
// `this` and `arguments` are untouched:
//
//   function f(a) { const frame = enter(id); try { … } catch (e) { fail(frame, e); throw e } finally { exit(frame) } }

import { ArmNamer } from "./arms.ts";
import {
  type acorn,
  boundNames,
  dottedName,
  type FunctionNode,
  type Node,
  type Path,
  receivingCall,
  walkOwnCode,
} from "./ast.ts";
import { isReadByLexer } from "./commonjs_exports.ts";
import { addSite, type ModuleContext, type Scope } from "./context.ts";
import { operationsOf } from "./operations.ts";
import { orderingOf, runsAtOnce } from "./ordering.ts";
import { Quotes } from "./quotes.ts";
import { soleWaitOf } from "./sleeps.ts";
import { statementFactsOf } from "./statement_facts.ts";
import { bodyStatement, statementProbe } from "./statement_probes.ts";

export function visitFunction(context: ModuleContext, path: Path<FunctionNode>, outer: Scope): void {
  const { node } = path;
  const { edits, probes, role } = context;
  const line = context.positions.originalLine(node);
  if (line === undefined) return;
  // A bundler writes its exports after the last line of its map.
  if ((context.isLexed || !context.positions.isMapped(node)) && isReadByLexer(path)) {
    return context.visitChildren(path, { suspends: false, creator: () => undefined, nesting: outer.nesting });
  }
  if (
    isEnumOrNamespace(path, context.positions.code)
    && context.positions.mayHave(line, /\b(?:enum|namespace|module)\b/)
  ) {
    return context.visitChildren(path, { ...outer, function: undefined, frame: undefined, suspends: false });
  }

  const { name: given, anonymous, shortName } = context.nameFunction(path, outer.owner?.name);
  // A factory's product is often named after it, and its user knows the two as one.
  const name = role === "library" ? given.replace(/^(\w+)\.\1\d*$/, "$1") : given;
  const owner = anonymous && outer.owner ? outer.owner : { name, arms: new ArmNamer() };
  const ordering = orderingOf(path, role);
  const params = node.params.map((param) =>
    /^[[{]/.test(mirror(param)) ? "" : context.asWritten(mirror(param))
  );
  const soleWait = anonymous || role === "library" ? undefined : soleWaitOf(context, node);
  const site = addSite(context, {
    kind: "function",
    name,
    owner: owner.name,
    line,
    async: node.async,
    generator: node.generator,
    isAccessor: isAccessor(path),
    params,
    ordering,
    statement: receivingCall(path) && outer.statement || 0,
    ...shortName && { shortName },
    ...soleWait && { soleWait },
    ...role !== "library" && statementFactsOf(context, path, name),
    ...role === "traced" && { operations: JSON.stringify(operationsOf(path, context.asWritten)) },
  });

  const nesting = outer.nesting + 1;
  const suspends = node.async || node.generator;
  const frame = `${probes}_f${nesting}`;
  const place = suspends ? frame : `${probes}_p${nesting}`;
  let keepsPlace = false;
  const creator = (): string => {
    keepsPlace = !suspends;
    return place;
  };
  const statement = node.expression ? bodyStatement(context, path) : 0;
  const quotes = new Quotes(probes);
  const scope: Scope = { function: node, frame, suspends, creator, owner, nesting, statement, quotes };
  const paramScope: Scope = { suspends: false, creator: outer.creator, owner, nesting };
  for (const param of node.params) context.visit({ node: param, parent: path }, paramScope);

  const madeBy = runsAtOnce(path) || role === "library" ? undefined : outer.creator();
  const isPlain = role === "traced" && ordering !== "stream";
  const enter = suspends ? "begin" : isPlain ? "enter" : "enterRarely";
  const result = `${probes}_r`;
  // Asking for the mode here spares code outside any test a call.
  let opening = `const ${frame}=${probes}.state.mode&&${probes}.${enter}(${site}${
    madeBy ? `,${madeBy}` : ""
  });`;
  opening += `let ${result};`;
  if (role !== "hidden" && node.params.length > 0) {
    opening += `${frame}&&${probes}.state.values&&${probes}.args([${node.params.map(mirror)}]);`;
  }
  opening += `try{`;

  // Whether the body makes closures, or has probes that an error could quote, is known only once it has been visited.
  const open = edits.reserve(bodyStart(context, node));
  const hoisted = node.body.type === "BlockStatement" ? hoistClashingFunctions(context, node.body) : "";
  context.visit({ node: node.body, parent: path }, scope);
  context.next(() => {
    if (owner !== outer.owner) owner.arms.mark();
    if (keepsPlace) opening += `const ${place}=${probes}.here();`;
    const closing = `}catch(${probes}_e){${frame}&&${probes}.fail(${frame},${probes}_e);${quotes.rethrow()}}`
      + `finally{${frame}&&${probes}.${suspends ? "end" : "exit"}(${frame},${result})}`;
    if (node.body.type === "BlockStatement") {
      open(`;${opening}${hoisted}`);
      edits.insert(node.end - 1, closing);
    } else {
      open(`{${opening}return ${result}=(${statement ? statementProbe(context, scope, statement) : 0},`);
      edits.insert(node.end, `)${closing}}`);
    }
  });
}

/** Keeps the result, which may be a promise. The `(0, …)` stops an anonymous function from taking our variable's name. */
export function visitReturn(context: ModuleContext, path: Path<acorn.ReturnStatement>, scope: Scope): void {
  const { argument } = path.node;
  const { edits, probes } = context;
  const visit = (): void => context.visitChildren(path, scope);
  if (!argument || !scope.frame) return visit();
  const keep = `${probes}_r=`;
  if (scope.function!.async && scope.function!.generator) {
    // An async generator awaits what it returns.
    edits.wrap(argument, `${probes}.pause(${scope.frame},0,${keep}(0,`, visit, "))");
  } else edits.wrap(argument, `${keep}(0,`, visit, ")");
}

/** A getter or a setter, also as `Object.defineProperty` takes them. */
function isAccessor({ parent }: Path): boolean {
  const holder = parent!.node;
  if (holder.type !== "Property" && holder.type !== "MethodDefinition") return false;
  if (holder.kind === "get" || holder.kind === "set") return true;
  const call = holder.type === "Property" ? receivingCall(parent!.parent!) : undefined;
  return !!call && dottedName(call.callee).at(-1) === "defineProperty"
    && /^[gs]et$/.test(dottedName(holder.key)[0]!);
}

/** Where probes may start: after an arrow, or after the brace and the directives. */
function bodyStart({ arrows }: ModuleContext, node: FunctionNode): number {
  const { body } = node;
  if (body.type !== "BlockStatement") return arrows.findLast((end) => end <= body.start)!;
  const directives = body.body.filter((statement) => "directive" in statement && statement.directive);
  return directives.at(-1)?.end ?? body.start + 1;
}

/** TypeScript turns these into a function called on the spot, which the user never wrote. */
function isEnumOrNamespace({ node, parent }: Path<FunctionNode>, code: string): boolean {
  const call = parent!.node;
  if (call.type !== "CallExpression" || call.callee !== node || node.params.length !== 1) return false;
  const [argument] = call.arguments;
  if (!argument || node.type !== "FunctionExpression" || node.id) return false;
  const text = code.slice(argument.start, argument.end);
  return /^[\w$.]+ \|\| (?:\{\}|\([\w$.]+ = \{\}\))$/.test(text)
    || text === "{}" && code.endsWith("/*#__PURE__*/ ", node.start);
}

/** An expression that rebuilds an argument from what its parameter bound, without running anything again. */
function mirror(pattern: Node | null): string {
  switch (pattern?.type) {
    case "Identifier":
      return pattern.name;
    case "AssignmentPattern":
      return mirror(pattern.left);
    case "RestElement":
      return mirror(pattern.argument);
    case "ArrayPattern":
      return `[${pattern.elements.map(mirror)}]`;
    case "ObjectPattern":
      return `{${
        pattern.properties.map((property) => {
          const key = property.type === "RestElement" || property.computed ? "" : dottedName(property.key)[0];
          return `[${JSON.stringify(key || "…")}]:${mirror("value" in property ? property.value : property)}`;
        })
      }}`;
    default:
      return "void 0";
  }
}

/**
 * A function body may declare one name twice, but the `try` block that now holds it may not. Such a function
 * gets a name of its own, and the returned code binds the old name as hoisting would have.
 */
function hoistClashingFunctions({ edits, probes }: ModuleContext, body: acorn.BlockStatement): string {
  const functions = body.body.filter((statement) => statement.type === "FunctionDeclaration");
  if (functions.length === 0) return "";
  const declared: string[] = [];
  walkOwnCode(body, (node) => {
    if (node.type === "FunctionDeclaration") declared.push(node.id!.name);
    if (node.type !== "VariableDeclaration" || node.kind !== "var") return;
    declared.push(...node.declarations.flatMap(({ id }) => boundNames(id)));
  });
  return functions.map(({ id }, index) => {
    if (declared.indexOf(id.name) === declared.lastIndexOf(id.name)) return "";
    const alias = `${probes}_h${index}`;
    edits.replace(id.start, id.end, alias);
    return `var ${id.name}=${probes}.rename(${alias},${JSON.stringify(id.name)});`;
  }).join("");
}
