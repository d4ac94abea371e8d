// One version of the project's source. Its modules are parsed as they are asked for.

import { posix } from "node:path";
import type { Node, Path } from "../../instrument/ast.ts";
import { upsert } from "../../shared/upsert.ts";
import { declarationsIn, exportName } from "./declarations.ts";
import { SourceModule } from "./module.ts";
import { SCRIPT_FILE } from "./parse.ts";

const EXTENSIONS = [".ts", ".tsx", ".js", ".jsx", ".mts", ".mjs", ".cts", ".cjs"];

/** What a name stands for. */
export type Binding =
  /** `scope` declares it, and `value` is the function, the class or the initialiser that it is given. */
  | { kind: "declared"; module: SourceModule; scope: Path; name: string; value: Node | undefined }
  /** A whole module of the project, as from `import * as`. */
  | { kind: "module"; module: SourceModule }
  /** An export of a package, or of a file that cannot be found. A global has no specifier. */
  | { kind: "external"; specifier: string; name: string };

export class Version {
  readonly #modules = new Map<string, SourceModule | Error | undefined>();

  /** @param read Gives the text of a file by its path from the project root, or undefined if there is none. */
  constructor(readonly read: (file: string) => string | undefined) {}

  /** Undefined if there is no such file, or it cannot be parsed. */
  module(file: string): SourceModule | undefined {
    const module = this.#load(file);
    return module instanceof Error ? undefined : module;
  }

  isUnreadable(file: string): boolean {
    return this.#load(file) instanceof Error;
  }

  /** What a name means at a place in a module. */
  lookUp(name: string, module: SourceModule, place: Path | undefined): Binding {
    for (let scope = place; scope; scope = scope.parent) {
      const declaration = declarationsIn(scope.node).get(name);
      if (declaration?.kind === "import") return this.#imported(module, declaration, new Set());
      if (declaration) return { kind: "declared", module, scope, name, value: declaration.value };
    }
    return { kind: "external", specifier: "", name };
  }

  /** @param seen The modules that were asked already, as modules may export each other. */
  exportOf(module: SourceModule, name: string, seen: Set<string> = new Set()): Binding | undefined {
    const question = `${module.file} ${name}`;
    if (seen.has(question)) return undefined;
    seen.add(question);
    const top = { node: module.program, parent: undefined };
    const local = (name: string): Binding => {
      const declaration = declarationsIn(module.program).get(name);
      return declaration?.kind === "import"
        ? this.#imported(module, declaration, seen)
        : this.lookUp(name, module, top);
    };
    for (const statement of module.program.body) {
      if (statement.type === "ExportDefaultDeclaration" && name === "default") {
        const value = statement.declaration;
        const id = value.type === "Identifier"
          ? value
          : value.type.endsWith("Declaration") && "id" in value && value.id;
        return id ? local(id.name) : { kind: "declared", module, scope: top, name, value };
      }
      if (statement.type !== "ExportNamedDeclaration") continue;
      const item = statement.specifiers.find(({ exported }) => exportName(exported) === name);
      if (!item) continue;
      return statement.source
        ? this.#imported(
          module,
          { specifier: String(statement.source.value), name: exportName(item.local) },
          seen,
        )
        : local(exportName(item.local));
    }
    // This also finds what CommonJS exports under its own name.
    if (declarationsIn(module.program).get(name)?.kind === "variable") return local(name);
    return module.program.body.values().map((statement) => {
      if (statement.type !== "ExportAllDeclaration" || statement.exported) return undefined;
      const source = this.resolve(String(statement.source.value), module.file);
      return typeof source === "string" ? undefined : this.exportOf(source, name, seen);
    }).find((binding) => binding);
  }

  /** The module that a relative specifier leads to. Otherwise a name that is the same from every importer. */
  resolve(specifier: string, importer: string): SourceModule | string {
    if (!specifier.startsWith(".")) return specifier;
    const path = posix.join(posix.dirname(importer), specifier);
    const stem = path.replace(SCRIPT_FILE, "");
    const guesses = [stem, `${path}/index`].flatMap((start) =>
      EXTENSIONS.map((extension) => start + extension)
    );
    return [path, ...guesses].values().filter((file) => SCRIPT_FILE.test(file))
      .map((file) => this.module(file)).find((module) => module) ?? path;
  }

  #imported(
    importer: SourceModule,
    { specifier, name }: { specifier: string; name: string },
    seen: Set<string>,
  ): Binding {
    const module = this.resolve(specifier, importer.file);
    if (typeof module === "string") return { kind: "external", specifier: module, name };
    if (name === "*") return { kind: "module", module };
    return this.exportOf(module, name, seen) ?? { kind: "external", specifier: module.file, name };
  }

  #load(file: string): SourceModule | Error | undefined {
    return upsert(this.#modules, file, () => {
      const text = this.read(file);
      try {
        return text === undefined ? undefined : new SourceModule(file, text);
      } catch (error) {
        // The parser recurses, so very deep code ends in a RangeError.
        if (error instanceof SyntaxError || error instanceof RangeError) return error;
        throw error;
      }
    });
  }
}
