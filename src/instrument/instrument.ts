import { type Program, tokTypes } from "npm:acorn@^8.19.2";
import { Hasher } from "../shared/hash.ts";
import { Agenda } from "./agenda.ts";
import { childrenOf, type Path } from "./ast.ts";
import { visitConditional, visitSwitchCase, visitTry } from "./branch_probes.ts";
import { visitCall, visitImport } from "./call_probes.ts";
import type { ModuleContext, Scope } from "./context.ts";
import { Edits } from "./edits.ts";
import { visitFunction, visitReturn } from "./function_probes.ts";
import { findAssertNames, findNodeTestNames } from "./imports.ts";
import type { Namer } from "./names.ts";
import { defaultNamer } from "./names/namer.ts";
import { removeTranspilerCode } from "./names/transpiler_code.ts";
import { parseModuleOrScript } from "./parser.ts";
import { visitPart } from "./part_probes.ts";
import { visitPoll } from "./polls.ts";
import { guardQuotes } from "./quotes.ts";
import { SourcePositions } from "./source_map.ts";
import { visitArray, visitStatement } from "./statement_probes.ts";
import {
  visitAwait,
  visitAwaitingLoop,
  visitBlock,
  visitLoop,
  visitVariables,
  visitYield,
} from "./suspension_probes.ts";
import type { InstrumentedModule, Role } from "./table.ts";

export interface SourceModule {
  url: string;
  /** JavaScript, with the source map comment that the transpiler left, if any. */
  source: string;
  role: Role;
  /** Reads a source map that is kept in a file of its own. */
  readMap?(url: URL): string | undefined;
  /** Its path from the project's root, which keeps the root folder's own name out of function names. */
  file?: string;
  /** Node will look for the names of its CommonJS exports in the result. */
  isLexed?: boolean;
  namer?: Namer;
  /** Undoes in the tree what a test runner has done to the module. Returns the code that the tree then fits. */
  restore?: ((program: Program, positions: SourcePositions) => string) | undefined;
}

/** Puts probes into a module, on the lines that it already has. Throws if the source cannot be parsed. */
export function instrument(module: SourceModule): InstrumentedModule {
  const { url, source, role, readMap = () => undefined, file, isLexed = false, namer = defaultNamer } =
    module;
  const positions = new SourcePositions(source, url, readMap);
  const { program, arrows, impliedSemicolons, numbered } = parse(positions.code);
  const code = module.restore?.(program, positions) ?? positions.code;
  removeTranspilerCode(program);
  const written = new Map(
    [...numbered].map(([name, offset]) => [name, positions.nameAsWritten(name, offset)]),
  );
  const asWritten = (code: string): string => code.replace(/[\w$]+/g, (name) => written.get(name) ?? name);
  const nameFunction = namer(program, url, { file, asWritten });
  const agenda = new Agenda();
  const edits = new Edits(code, impliedSemicolons, agenda);
  const context: ModuleContext = {
    role,
    isLexed,
    probes: unusedName(positions.code),
    edits,
    positions,
    nodeTestNames: findNodeTestNames(program),
    assertNames: findAssertNames(program),
    sites: [],
    seed: new Hasher().text(url).finish() % 0x1000_0000,
    arrows,
    asWritten,
    nameFunction,
    next: (step) => agenda.add(step),
    visit: (path, scope) => agenda.add(() => visitAny(context, path, scope)),
    visitChildren(parent, scope) {
      for (const node of childrenOf(parent.node)) context.visit({ node, parent }, scope);
    },
  };
  context.visit(
    { node: program, parent: undefined },
    { suspends: false, creator: () => undefined, nesting: 0 },
  );
  agenda.run();
  return { code: positions.mappedCode(edits), probesName: context.probes, sites: context.sites };
}

const ENDS_WITH_SEMICOLON = new Set([
  "ExpressionStatement",
  "ReturnStatement",
  "ThrowStatement",
  "VariableDeclaration",
  "PropertyDefinition",
  "ExportDefaultDeclaration",
]);

function visitAny(context: ModuleContext, path: Path, scope: Scope): void {
  const { node, parent } = path;
  if (!ENDS_WITH_SEMICOLON.has(node.type)) return visit(context, path, scope);
  const visitWhole = (scope: Scope): void =>
    visitStatement(context, path, scope, (scope) => {
      visit(context, path, scope);
      context.edits.endStatement(node.end);
    });
  if (node.type === "ExpressionStatement" && parent!.node.type === "Program") {
    guardQuotes(context, node, scope, visitWhole);
  } else visitWhole(scope);
}

function visit(context: ModuleContext, path: Path, scope: Scope): void {
  const { node, parent } = path;
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return visitFunction(context, { node, parent }, scope);
    case "ReturnStatement":
      return visitReturn(context, { node, parent }, scope);
    case "AwaitExpression":
      return visitAwait(context, { node, parent }, scope);
    case "YieldExpression":
      return visitYield(context, { node, parent }, scope);
    case "BlockStatement":
      return visitBlock(context, { node, parent }, scope);
    case "VariableDeclaration":
      return visitVariables(context, { node, parent }, scope);
    case "IfStatement":
    case "ConditionalExpression":
      return visitConditional(context, { node, parent }, scope);
    case "SwitchCase":
      return visitSwitchCase(context, { node, parent }, scope);
    case "TryStatement":
      return visitTry(context, { node, parent }, scope);
    case "CallExpression":
      return visitPart(context, path, scope, () => visitCall(context, { node, parent }, scope));
    case "ArrayExpression":
      return visitArray(context, { node, parent }, scope);
    case "ImportExpression":
      return visitImport(context, { node, parent }, scope);
    case "WhileStatement":
    case "DoWhileStatement":
    case "ForStatement":
    case "ForInStatement":
      return visitPoll(context, path, scope, () => visitLoop(context, path, scope));
    case "LabeledStatement":
    case "ForOfStatement":
      return visitPoll(context, path, scope, () => {
        if (!visitAwaitingLoop(context, path, scope)) context.visitChildren(path, scope);
      });
    case "PropertyDefinition":
    case "StaticBlock":
      // These run as functions of their own, possibly long after the one around the class has returned.
      return context.visitChildren(path, {
        ...scope,
        function: undefined,
        frame: undefined,
        quotes: undefined,
        suspends: false,
      });
    default:
      return context.visitChildren(path, scope);
  }
}

interface Parsed {
  program: Program;
  arrows: number[];
  impliedSemicolons: Set<number>;
  /** Each name that ends in a digit, with one place where it stands. */
  numbered: Map<string, number>;
}

function parse(code: string): Parsed {
  const arrows: number[] = [];
  const impliedSemicolons = new Set<number>();
  const numbered = new Map<string, number>();
  const program = parseModuleOrScript(code, () => {
    arrows.length = 0;
    impliedSemicolons.clear();
    numbered.clear();
    return {
      onToken({ type, start, end }) {
        if (type === tokTypes.arrow) arrows.push(end);
        else if (type === tokTypes.name && /\d/.test(code[end - 1]!)) {
          numbered.set(code.slice(start, end), start);
        }
      },
      onInsertedSemicolon: (position) => impliedSemicolons.add(position),
    };
  });
  return { program, arrows, impliedSemicolons, numbered };
}

function unusedName(code: string): string {
  let name = "__tl";
  for (let suffix = 1; code.includes(name); suffix++) name = `__tl${suffix}`;
  return name;
}
