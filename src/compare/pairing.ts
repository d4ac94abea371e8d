// Finds, for each function of the edited files, the same function in the other version: one of the same name, one that
// the traces show to have been renamed, or one with the same code under another name.

import type { Callee } from "../diff/change.ts";
import { callWord } from "../diff/site_index.ts";
import { isFunction, lastName } from "../instrument/ast.ts";
import { upsert } from "../shared/upsert.ts";
import { declarationsIn } from "./source/declarations.ts";
import { fingerprintOf } from "./source/fingerprint.ts";
import type { SourceFunction, SourceModule } from "./source/module.ts";
import type { Version } from "./source/version.ts";

export type Side = "before" | "after";
export type Named = Pick<Callee, "name" | "file">;

export const SIDES: readonly Side[] = ["before", "after"];

export function otherSide(side: Side): Side {
  return side === "before" ? "after" : "before";
}

export class Pairing {
  readonly #counterparts = new Map<SourceFunction, SourceFunction>();
  /** The former name of each renamed variable, and of each renamed property with a `.` before it. */
  readonly #formerNames = new Map<string, string>();

  /** @param files Those that differ between the versions. */
  constructor(
    readonly versions: Record<Side, Version>,
    readonly files: ReadonlySet<string>,
    renames: readonly { was: Named; callee: Named }[],
  ) {
    this.#pairBy(({ module, name }) => `${module.file} ${name}`);
    for (const { was, callee } of renames) {
      const [[old], [heir]] = [this.find("before", was), this.find("after", callee)];
      if (old && heir && [old, heir].every((one) => !one.isAnonymous && !this.#counterparts.has(one))) {
        this.#pair(old, heir);
      }
    }
    this.#pairBy(({ name }) => name);
    this.#pairBy(codeOf);
    for (const file of files) this.#pairVariables(file);
    this.#pairAnonymous();
  }

  /** The edited modules that a side has. */
  modules(side: Side): SourceModule[] {
    return [...this.files].flatMap((file) => this.versions[side].module(file) ?? []);
  }

  functions(side: Side): SourceFunction[] {
    return this.modules(side).flatMap(({ functions }) => functions);
  }

  /** The functions that a trace may mean by a name. Only anonymous ones can be several. */
  find(side: Side, { name, file }: Named): SourceFunction[] {
    const functions = this.versions[side].module(file)?.functions ?? [];
    const exact = functions.filter((one) => one.name === name);
    if (exact.length > 0) return exact;
    // Traces name the transpiled code, where a namespace or a decorator can add to a name.
    const alike = functions.filter((one) => !one.isAnonymous && callWord(one.name) === callWord(name));
    return alike.length === 1 ? alike : [];
  }

  /** @param side The side that has `one`. */
  counterpartOf(one: SourceFunction, side: Side): SourceFunction | undefined {
    const { file, functions } = one.module;
    if (this.files.has(file)) return this.#counterparts.get(one);
    return this.versions[otherSide(side)].module(file)?.functions[functions.indexOf(one)];
  }

  /** One name for a variable or a class in both versions. */
  variableName(name: string): string {
    return this.#formerNames.get(name) ?? name;
  }

  /** One name for a method in both versions. */
  propertyName(name: string): string {
    return this.#formerNames.get(`.${name}`) ?? name;
  }

  /** Pairs the named functions that are the only ones of their side with some key. */
  #pairBy(keyOf: (one: SourceFunction) => string): void {
    const [olds, heirs] = SIDES.map((side) =>
      Map.groupBy(
        this.functions(side).filter((one) => !one.isAnonymous && !this.#counterparts.has(one)),
        keyOf,
      )
    );
    for (const [key, [old, ...more]] of olds!) {
      const [heir, ...others] = heirs!.get(key) ?? [];
      if (heir && more.length + others.length === 0) this.#pair(old!, heir);
    }
  }

  /** A module's variable that is gone was renamed, if just one new variable of the module starts out the same. */
  #pairVariables(file: string): void {
    const [old, current] = SIDES.map((side) => this.versions[side].module(file));
    if (!old || !current) return;
    const [olds, heirs] = [variablesOnlyIn(old, current), variablesOnlyIn(current, old)];
    for (const [code, [was, ...more]] of olds) {
      const [now, ...others] = heirs.get(code) ?? [];
      if (now && more.length + others.length === 0) this.#formerNames.set(now, was!);
    }
  }

  /** By their order among those of one name in one function, where that has as many as before. */
  #pairAnonymous(): void {
    // A callback is named after the function that it is given to, which may have been renamed.
    const formerName = ({ name }: SourceFunction): string =>
      name.replace(/[\w$#]+/g, (word) => this.propertyName(this.variableName(word)));
    const [olds, heirs] = SIDES.map((side) =>
      Map.groupBy(
        this.functions(side).filter(({ isAnonymous }) => isAnonymous),
        (one) => one.parent ?? one.module.file,
      )
    );
    for (const [parent, functions] of olds!) {
      const counterpart = typeof parent === "string" ? parent : this.#counterparts.get(parent);
      const candidates = counterpart && heirs!.get(counterpart) || [];
      const byName = Map.groupBy(candidates, formerName);
      for (const [name, namesakes] of Map.groupBy(functions, formerName)) {
        const others = byName.get(name) ?? [];
        if (others.length !== namesakes.length) continue;
        for (const [index, old] of namesakes.entries()) this.#pair(old, others[index]!);
      }
    }
  }

  #pair(old: SourceFunction, heir: SourceFunction): void {
    this.#counterparts.set(old, heir).set(heir, old);
    const [oldWords, newWords] = [old, heir].map(({ name }) => name.split(/[ .]/)) as [string[], string[]];
    if (old.isAnonymous || oldWords.length !== newWords.length) return;
    for (const [index, word] of newWords.entries()) {
      const key = index === newWords.length - 1 && word === heir.property ? `.${word}` : word;
      if (word !== oldWords[index]) this.#formerNames.set(key, oldWords[index]!);
    }
  }
}

/** Without its own name, by which it may call itself. */
function codeOf({ path, name }: SourceFunction): string {
  const own = name.split(/[ .]/).at(-1);
  return fingerprintOf(
    path.node,
    (node) => node.type.endsWith("Identifier") && lastName(node) === own ? "" : undefined,
  );
}

/** By their initialisers. Those that are exported are left out, as other modules know them by name. */
function variablesOnlyIn(module: SourceModule, other: SourceModule): Map<string, string[]> {
  const byCode = new Map<string, string[]>();
  for (const [name, declaration] of declarationsIn(module.program)) {
    const value = declaration.kind === "variable" && declaration.value;
    if (!value || isFunction(value) || module.exportedVariables.has(name)) continue;
    if (!declarationsIn(other.program).has(name)) upsert(byCode, fingerprintOf(value), () => []).push(name);
  }
  return byCode;
}
