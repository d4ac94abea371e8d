// Vitest runs a module as the body of a function, with its imports and exports spelled out. This gives the tree the
// shape of the module that the user wrote, so that names, labels and marks come out as they do under any other
// runner. Each node keeps its place in the code that runs, which is where the probes go.

import { type acorn, lastName, type Node } from "./ast.ts";
import { removeCounters } from "./istanbul_code.ts";
import { rewrite } from "./rewrite.ts";
import type { SourcePositions } from "./source_map.ts";

const IMPORTED = /^__vi(?:te_ssr)?_import_\d+__$/;
const NAME = /^[\p{ID_Continue}$]+/u;
const ALIAS = /(?:(\*)\s*as|\bas|\bimport)\s+([\p{ID_Continue}$]+)/gu;
const LINKING = /^__vite_ssr_(?:import|exportName|exportAll)__$/;
const DEFAULT_EXPORT = "__vite_ssr_export_default__";

/** Returns the code to put the probes into, which is as long as `positions.code`. */
export function restoreViteModule(program: acorn.Program, positions: SourcePositions): string {
  // A plugin may move code and give no map.
  positions.distrustSilence();
  program.body = program.body.filter((statement) => !onlyLinks(statement));
  // Vite ends every statement with a semicolon, also one that ends in a brace.
  rewrite(program, (node, isListed) => isListed && node.type === "EmptyStatement" ? undefined : node);
  const code = removeCounters(program, positions);
  const imports = new Imports(positions);
  rewrite(program, (node) => restored(node, positions, imports));
  return code;
}

function restored(node: Node, positions: SourcePositions, imports: Imports): Node {
  const { start, end } = node;
  const named = (name: string, at = start): acorn.Identifier => ({
    type: "Identifier",
    name,
    start: at,
    end,
  });
  // A call of an import is written `(0,module.name)()`.
  const use = node.type === "SequenceExpression" && positions.code.startsWith("0,__vi", start)
    ? node.expressions.at(-1)!
    : node;
  const imported = imports.nameOf(use);
  if (imported !== undefined) return named(imported, use.start);

  if (node.type === "Identifier" && node.name === "__vite_ssr_import_meta__") {
    return { type: "MetaProperty", meta: named("import"), property: named("meta"), start, end };
  }
  if (node.type === "CallExpression" && lastName(node.callee) === "__vite_ssr_dynamic_import__") {
    const [source, options = null] = node.arguments as [acorn.Expression, acorn.Expression?];
    // Vite has resolved the path.
    const [, , path] = /^(["'`])(.*?)\1/.exec(positions.writtenAt(source.start)) ?? [];
    if (source.type === "Literal" && path !== undefined) source.value = path;
    return { type: "ImportExpression", source, options, start, end };
  }
  if (node.type === "VariableDeclaration" && lastName(node.declarations[0]!.id) === DEFAULT_EXPORT) {
    return { type: "ExportDefaultDeclaration", declaration: node.declarations[0]!.init!, start, end };
  }
  if (node.type === "Property" && !node.computed && imports.nameOf(node.value) === lastName(node.key)) {
    node.shorthand = true;
  }
  return node;
}

/** What the user calls each import. Vite spells them all as the members of a numbered variable. */
class Imports {
  /** The names that are not those of exports, and whether each is that of a whole module. */
  readonly #aliases = new Map<string, boolean>();

  constructor(readonly positions: SourcePositions) {
    for (const [, star, name] of positions.writtenText.matchAll(ALIAS)) {
      this.#aliases.set(name!, !!star || !!this.#aliases.get(name!));
    }
  }

  /** Undefined if a node is no imported name. */
  nameOf(node: Node): string | undefined {
    const module = node.type === "MemberExpression" ? node.object : node;
    if (module.type !== "Identifier" || !IMPORTED.test(module.name)) return undefined;
    const [written = ""] = NAME.exec(this.positions.writtenAt(node.start)) ?? [];
    const isNamespace = this.#aliases.get(written);
    if (isNamespace && node !== module) return undefined;
    return isNamespace === undefined ? lastName(node) : written;
  }
}

function onlyLinks(statement: Node): boolean {
  const value = statement.type === "VariableDeclaration"
    ? statement.declarations[0]!.init
    : statement.type === "ExpressionStatement" && statement.expression;
  const call = value && value.type === "AwaitExpression" ? value.argument : value;
  return !!call && call.type === "CallExpression" && LINKING.test(lastName(call.callee));
}
