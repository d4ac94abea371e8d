// The files of this thread's sides.

import { join } from "node:path";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import { disk } from "../aside.ts";
import { here } from "../here.ts";
import { type Briefing, FOLDER_PREFIX } from "../protocol.ts";
import { firstModule, type Starter } from "./first_module.ts";
import type { Script } from "./script.ts";
import type { SideFiles } from "./side.ts";

const TEMP_VARIABLES = ["TMPDIR", "TEMP", "TMP"];

export class TempFolder {
  #path: string | undefined;
  #count = 0;

  /** @param onExit Called as this thread ends, once there has been a folder. */
  constructor(readonly machinery: Machinery, readonly onExit: () => void) {}

  /** Throws the reason if it cannot. */
  write(script: Script, starter: Starter, given: Pick<Briefing, "kind" | "options" | "lent">): SideFiles {
    const { settings: { root, config, preload, runtime }, loader } = this.machinery;
    const { include, exclude, libraries, follow, adapters = [] } = config;
    const stem = join(this.#path ??= this.#make(), `${++this.#count}`);
    const files = {
      first: `${stem}.${starter.runtime === "node" ? "cjs" : "mjs"}`,
      reports: `${stem}.reports`,
      orders: `${stem}.orders`,
    };
    const variables = ["HOME", "USERPROFILE", "TRACELOCK_RUN", ...TEMP_VARIABLES].map((
      name,
    ) => [name, runtime.env(name)]);
    const briefing: Briefing = {
      ...given,
      ...files,
      entry: script.url,
      isGenerated: script.isGenerated,
      root,
      config: { include, exclude, libraries, follow } as Briefing["config"],
      adapters: adapters.map(({ name }) => name),
      configFile: preload,
      variables: { ...Object.fromEntries(variables), TRACELOCK_CACHE: loader.cache.folder },
    };
    runtime.files.write(files.first, new TextEncoder().encode(firstModule(briefing, starter)));
    for (const file of [files.reports, files.orders]) runtime.files.write(file, new Uint8Array());
    return files;
  }

  remove(): void {
    if (this.#path) disk.rmSync(this.#path, { recursive: true, force: true, maxRetries: 3 });
    this.#path = undefined;
  }

  #make(): string {
    const { runtime } = this.machinery.settings;
    // A side's own folder goes with its starter's, however the side ends.
    const parent = here.folder ?? TEMP_VARIABLES.map((name) => runtime.env(name)).find(Boolean) ?? "/tmp";
    if (!runtime.may("read", parent) || !runtime.may("write", parent)) {
      throw new Error("its starter may not read and write the temporary folder");
    }
    const path = runtime.files.realPath(disk.mkdtempSync(join(parent, FOLDER_PREFIX)));
    if (this.#count > 0) return path;
    // Only now, so as to come after the listener that reports on this thread.
    if ("Deno" in globalThis) addEventListener("unload", this.onExit);
    else process.on("exit", this.onExit);
    return path;
  }
}
