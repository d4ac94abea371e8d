// What the names outside a function mean, in terms that hold for both versions of the code.

import { childrenOf, descend, isFunction, type Node, type Path } from "../../instrument/ast.ts";
import { otherSide, type Pairing, type Side } from "../pairing.ts";
import { declarationsIn } from "../source/declarations.ts";
import { fingerprintOf } from "../source/fingerprint.ts";
import type { SourceFunction, SourceModule } from "../source/module.ts";
import type { Binding, Version } from "../source/version.ts";

const CONSTANT_PART = /^(?:Literal|Template(?:Literal|Element)|(?:Unary|Binary)Expression|Identifier)$/;
/** They change as items are added, with no assignment in sight. */
const SIZES = ["length", "size"];

export type Meaning =
  | { kind: "function"; source: SourceFunction }
  /** A constant of a module, such as `60 * 1000`. It means what its initialiser does. */
  | { kind: "constant"; module: SourceModule; value: Node }
  | { kind: "module"; module: SourceModule }
  | { kind: "variable"; identity: string; isMutable: boolean };

export class Linker {
  readonly #version: Version;
  readonly #helpers: SourceFunction[];
  /** Whose assignments say which properties can change. */
  readonly #modules: SourceModule[];

  /** @param moved The functions of this side that are known to have been extracted or inlined. */
  constructor(readonly pairing: Pairing, readonly side: Side, readonly moved: ReadonlySet<SourceFunction>) {
    this.#version = pairing.versions[side];
    this.#helpers = [...new Set([...moved, ...pairing.functions(side)])].filter((one) => this.isHelper(one));
    this.#modules = [...pairing.modules("before"), ...pairing.modules("after")];
  }

  /** Whether a call of it is to be replaced by its code. Any other function stands for itself in both versions. */
  isHelper(source: SourceFunction): boolean {
    const counterpart = this.pairing.counterpartOf(source, this.side);
    return !counterpart || this.moved.has(source) || !source.property !== !counterpart.property;
  }

  /** The same for a function and its counterpart. */
  identityOf(source: SourceFunction): string {
    const old = this.side === "before" ? source : this.pairing.counterpartOf(source, this.side) ?? source;
    return `${old.module.file} ${old.name}`;
  }

  /** A meaning as text that is equal in both versions if the meaning is. */
  describe(meaning: Meaning): string {
    switch (meaning.kind) {
      case "function":
        return this.identityOf(meaning.source);
      case "constant":
        return fingerprintOf(meaning.value);
      case "module":
        return meaning.module.file;
      case "variable":
        return meaning.identity;
    }
  }

  isMutableProperty(name: string): boolean {
    return SIZES.includes(name)
      || this.#modules.some(({ assignedProperties }) => assignedProperties.has(name));
  }

  meaningOf(name: string, module: SourceModule, place: Path | undefined): Meaning {
    return this.#meaningOf(this.#version.lookUp(name, module, place));
  }

  exportOf(module: SourceModule, name: string): Meaning {
    const binding = this.#version.exportOf(module, name);
    return this.#meaningOf(binding ?? { kind: "external", specifier: module.file, name });
  }

  /**
   * The helper that `object.name` reaches. With no types to go by, the name must leave no doubt.
   *
   * @param caller Given if the object is `this`.
   */
  methodNamed(name: string, caller: SourceFunction | undefined): SourceFunction | undefined {
    const namesakes = this.#helpers.filter(({ property }) => property === name);
    const relatives = namesakes.filter(({ path }) => isWithin(caller?.path, path.parent!.parent!.node));
    if (relatives.length > 0) return relatives[0];
    const [only, ...others] = namesakes;
    if (!only || others.length > 0) return undefined;
    // A new method may be called `get`, like those of many other objects.
    const isCommon = this.pairing.modules(otherSide(this.side)).some(({ usedProperties }) =>
      usedProperties.has(name)
    );
    return caller || this.moved.has(only) || !isCommon ? only : undefined;
  }

  #meaningOf(binding: Binding): Meaning {
    if (binding.kind === "module") return binding;
    if (binding.kind === "external") {
      const { specifier, name } = binding;
      // The specifier may be one that an import map or a bundler resolves to a file of the project.
      const source = specifier && this.#helpers.find((one) => one.name === name && !one.parent);
      return source
        ? { kind: "function", source }
        : {
          kind: "variable",
          identity: `${specifier} ${specifier ? this.pairing.variableName(name) : name}`,
          isMutable: false,
        };
    }
    const { module, scope, name, value } = binding;
    const isMutable = module.assignedVariables.has(name);
    const source = module.functionAt(value);
    if (source && !isMutable) return { kind: "function", source };
    if (scope.parent) return { kind: "variable", identity: `outer ${name}`, isMutable };
    if (value && !isMutable && isConstant(value)) return { kind: "constant", module, value };
    return { kind: "variable", identity: this.#identityOfVariable(module, name, value), isMutable };
  }

  /** One that has moved to another file is known by its initialiser, so that a copy does not pass for it. */
  #identityOfVariable({ file }: SourceModule, name: string, value: Node | undefined): string {
    const { pairing } = this;
    const identity = pairing.variableName(name);
    const counterpart = pairing.versions[otherSide(this.side)].module(file);
    const hasStayed = counterpart && declarationsIn(counterpart.program).entries()
      .some(([other, { kind }]) => kind === "variable" && pairing.variableName(other) === identity);
    if (hasStayed) return `${file} ${identity}`;
    const isClass = !!value?.type.startsWith("Class");
    const initialiser = value && !isClass
      && fingerprintOf(value, (node) => isFunction(node) ? "function" : undefined);
    return `moved ${identity} ${initialiser}`;
  }
}

/** Whether an expression only computes a primitive from literals and other names. */
export function isConstant(expression: Node): boolean {
  let isPlain = true;
  descend([expression], (node) => {
    // With these flags a regular expression remembers where it stopped.
    isPlain &&= CONSTANT_PART.test(node.type)
      && !(node.type === "Literal" && /[gy]/.test(node.regex?.flags ?? ""));
    return isPlain ? childrenOf(node) : [];
  });
  return isPlain;
}

function isWithin(path: Path | undefined, ancestor: Node): boolean {
  while (path && path.node !== ancestor) path = path.parent;
  return !!path;
}
