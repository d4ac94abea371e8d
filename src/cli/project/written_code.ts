// Snapshots alone cannot show that a change is a refactor. With no test run at hand, the code is read from its files.

import { pathToFileURL } from "node:url";
import { takeCensus } from "../../diff/census.ts";
import { SiteIndex } from "../../diff/site_index.ts";
import { instrument } from "../../instrument/instrument.ts";
import type { Site } from "../../instrument/table.ts";
import type { Trace } from "../../reduce/trace.ts";
import { stripTypes } from "../../runtime/strip_types.ts";
import type { Project } from "./project.ts";

export class WrittenCode {
  readonly #sites: (Site & { file: string })[] = [];
  readonly #index = new SiteIndex(this.#sites);
  readonly #files = new Set<string>();

  /** @param read A file of the newer side, by its path from the root. */
  constructor(readonly project: Project, readonly read: (file: string) => Uint8Array | undefined) {}

  /** What is known of the files that some traces run. */
  of(...traces: Trace[]): SiteIndex {
    for (const { call: { file } } of takeCensus(traces.flatMap(({ steps }) => steps)).values()) {
      if (this.#files.has(file) || !/\.[cm]?[jt]s$/.test(file) || !this.project.contains(file)) continue;
      this.#files.add(file);
      for (const site of this.#sitesIn(file)) this.#sites.push({ ...site, file });
    }
    return this.#index;
  }

  /** None for a file that is gone or does not parse, whose changes then count as flow. */
  #sitesIn(file: string): Site[] {
    const url = pathToFileURL(this.project.path(file)).href;
    try {
      const text = new TextDecoder().decode(this.read(file));
      return instrument({
        url,
        file,
        role: "traced",
        source: /ts$/.test(file) ? stripTypes(text, url, true) : text,
      }).sites;
    } catch {
      return [];
    }
  }
}
