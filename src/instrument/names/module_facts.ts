import { type acorn, childrenOf, descend, type FunctionNode, isFunction, type Node } from "../ast.ts";
import type { NamingHints } from "../names.ts";

/** What naming needs to know of a module as a whole. */
export class ModuleFacts {
  /** What its default export is called. */
  readonly name: string;
  /** The functions that are declared at its top. */
  readonly functions: Map<string, FunctionNode> = new Map();
  readonly classes: Set<string> = new Set();
  readonly #stem: string;
  readonly #asWritten: (code: string) => string;
  /** From `_Cart`, which a transpiler calls a class until it is complete, to `Cart`. */
  readonly #aliases = new Map<string, string>();

  constructor(program: acorn.Program, url: string, { file, asWritten = (code) => code }: NamingHints) {
    // The root folder's name differs from one checkout to the next, and `file` does not have it.
    const [base = "", folder] = (file ?? decodedPath(url)).split("/").reverse();
    this.#stem = base.replace(/\.[cm]?[jt]sx?$/, "");
    this.name = /^(?:index|mod)$/.test(this.#stem) && folder && folder !== ".." ? folder : this.#stem;
    this.#asWritten = asWritten;
    descend<[Node, boolean]>([[program, true]], ([node, isTop]) => {
      this.#note(node, isTop);
      return childrenOf(node).map((child) => [child, isTop && !isFunction(node)]);
    });
  }

  /** The name that the user gave to a variable. Undefined if a transpiler made it up to hold the default export. */
  written(variable: string): string | undefined {
    const prefix = /^(.*)_default\d*$|^default_\d+$/.exec(variable);
    if (prefix && ["", this.#stem, this.name].map(lettersOf).includes(lettersOf(prefix[1] ?? ""))) {
      return undefined;
    }
    return this.#asWritten(this.#aliases.get(variable) ?? variable);
  }

  #note(node: Node, isTop: boolean): void {
    if (node.type === "FunctionDeclaration" && node.id && isTop) this.functions.set(node.id.name, node);
    if (node.type === "ClassDeclaration" && node.id) this.classes.add(node.id.name);
    if (node.type === "VariableDeclarator" && node.id.type === "Identifier" && node.init) {
      const { id: { name }, init } = node;
      if (isFunction(init) && isTop) this.functions.set(name, init);
      if (init.type === "ClassExpression") this.classes.add(name);
      if (init.type === "Identifier" && init.name === `_${name}` && this.classes.has(init.name)) {
        this.#aliases.set(init.name, name);
      }
    }
  }
}

function decodedPath(url: string): string {
  const path = url.replace(/[?#].*/s, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

function lettersOf(name: string): string {
  return name.replace(/[^A-Za-z]/g, "");
}
