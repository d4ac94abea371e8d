import type { Site } from "../instrument/table.ts";
import type { Sources } from "./change.ts";

type PlacedSite = Site & { file: string };

/** Answers questions about the code from a list of sites, which may grow. */
export class SiteIndex implements Sources {
  readonly #byKey = new Map<string, PlacedSite[]>();
  #indexed = 0;

  constructor(readonly sites: readonly PlacedSite[]) {}

  lineOf(name: string, file: string, arm = ""): number | undefined {
    return this.#find(name, file, arm)[0]?.line;
  }

  operationsOf(name: string, file: string): string | undefined {
    const [site] = this.#find(name, file, "");
    return site?.kind === "function" ? site.operations : undefined;
  }

  #find(name: string, file: string, arm: string): PlacedSite[] {
    for (const site of this.sites.slice(this.#indexed)) {
      const key = `${site.file}\0${site.kind === "arm" ? `${site.owner}\0${site.label}` : `${site.name}\0`}`;
      this.#byKey.set(key, [...this.#byKey.get(key) ?? [], site]);
    }
    this.#indexed = this.sites.length;
    return this.#byKey.get(`${file}\0${name}\0${arm}`) ?? [];
  }
}
