// What every way of naming functions has in common.

import { type acorn, boundNames, type FunctionNode, isFunction, type Path, walkOwnCode } from "./ast.ts";

export interface FunctionName {
  name: string;
  /** An anonymous function's name ends in `callback` or `closure`, and its arms are its owner's. */
  anonymous: boolean;
  /** For a local function, its name less its owner. */
  shortName?: string | undefined;
}

/** What is known of a module beyond its code and its URL. */
export interface NamingHints {
  /** Its path from the project's root. */
  file?: string | undefined;
  /** Undoes the numbering by which a transpiler keeps names unique. */
  asWritten?(code: string): string;
}

/** Names the functions of one module. `owner` is the nearest named function around one. */
export type NameFunction = (path: Path<FunctionNode>, owner: string | undefined) => FunctionName;

export type Namer = (program: acorn.Program, url: string, hints?: NamingHints) => NameFunction;

const localsOf = new WeakMap<FunctionNode, Set<string>>();

/** Whether some function around `path` declares a variable or a parameter of this name. */
export function isLocal(name: string, path: Path | undefined): boolean {
  for (; path; path = path.parent) {
    const { node } = path;
    if (!isFunction(node)) continue;
    let locals = localsOf.get(node);
    if (!locals) {
      const names = node.params.flatMap(boundNames);
      walkOwnCode(node, (child) => {
        if (child.type === "VariableDeclarator") names.push(...boundNames(child.id));
        if (child.type === "CatchClause") names.push(...boundNames(child.param));
      });
      localsOf.set(node, locals = new Set(names));
    }
    if (locals.has(name)) return true;
  }
  return false;
}
