import { type ArmSite, type FunctionSite, type Operation, PASSIVE, type Site } from "../instrument/table.ts";
import { upsert } from "../shared/upsert.ts";
import { type Callee, functionKey, type Sources } from "./change.ts";

type Placed<T> = T & { file: string };

/** All the functions of one name in one file. Only anonymous ones are usually several. */
export interface Definition extends Callee {
  /** The named functions that have its arms. */
  owners: string[];
  operations: Operation[];
  isAsync: boolean;
}

/** Answers questions about the code from a list of sites, which may grow. */
export class SiteIndex implements Sources {
  readonly #functions = new Map<string, Placed<FunctionSite>[]>();
  readonly #arms = new Map<string, Placed<ArmSite>[]>();
  readonly #byWord = new Map<string, Set<string>>();
  readonly #definitions = new Map<string, Definition>();
  #indexed = 0;

  constructor(readonly sites: readonly Placed<Site>[]) {}

  lineOf(name: string, file: string, arm?: string): number | undefined {
    const key = functionKey({ name, file });
    return arm === undefined
      ? this.#current().#functions.get(key)?.[0]?.line
      : this.armsOf(key).find(({ label }) => label === arm)?.line;
  }

  armsOf(owner: string): readonly Placed<ArmSite>[] {
    return this.#current().#arms.get(owner) ?? [];
  }

  /** Undefined if no loaded module has it, or traces do not show its insides. */
  definitionOf(key: string): Definition | undefined {
    const sites = this.#current().#functions.get(key);
    if (sites?.[0]?.operations === undefined) return undefined;
    return upsert(this.#definitions, key, () => ({
      kind: "function",
      name: sites[0]!.name,
      file: sites[0]!.file,
      owners: sites.map(({ owner, file }) => functionKey({ name: owner, file })),
      isAsync: sites.some((site) => site.async),
      operations: sites.flatMap(({ operations }) => JSON.parse(operations!)),
    }));
  }

  /** The functions that a call such as `total()` may be a call of. */
  calledBy(word: string): Definition[] {
    return [...this.#current().#byWord.get(word) ?? []].flatMap((key) => this.definitionOf(key) ?? []);
  }

  definitionsIn(file: string): Definition[] {
    return [...this.#current().#functions].flatMap(([key, [site]]) =>
      site!.file === file && this.definitionOf(key) || []
    );
  }

  #current(): this {
    for (; this.#indexed < this.sites.length; this.#indexed++) {
      const site = this.sites[this.#indexed]!;
      const key = functionKey({ name: site.kind === "arm" ? site.owner : site.name, file: site.file });
      if (site.kind === "arm") upsert(this.#arms, key, () => []).push(site);
      else {
        upsert(this.#functions, key, () => []).push(site);
        upsert(this.#byWord, callWord(site.name), () => new Set()).add(key);
      }
    }
    return this;
  }
}

/** The operation that calls a function of this name. */
export function callWord(name: string): string {
  const own = name.replace(/ in .*/, "");
  const last = own.split(/[ .]/).at(-1)!;
  const modifier = /^(?:static )?(new|get|set) /.exec(own)?.[1];
  if (modifier === "get") return `${PASSIVE}.${last}`;
  return modifier === "set" ? `.${last}=` : `${modifier ? "new " : ""}${last}()`;
}
