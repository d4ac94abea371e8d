import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { InstrumentedModule } from "../../instrument/table.ts";
import { writeAtomically } from "../../runtime/files.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { digest } from "../../shared/hash.ts";
import { IS_ON_DISK, ownUrl } from "../../shared/own_files.ts";
import { BUILD, VERSION } from "../../shared/version.ts";
import { makeWorkFolder, WORK_FOLDER } from "../project.ts";

const DIGEST_LENGTH = 14;
/** A module has one slot, so only the slots of deleted modules pile up, and these do not stay. */
const KEEP_MS = 14 * 24 * 60 * 60 * 1000;

/**
 * Instrumented modules on disk. A slot holds a checksum, the key, the table as JSON, a newline and the code.
 * Whatever goes wrong here is only a miss.
 */
export class ModuleCache {
  readonly #shared: string | undefined;
  readonly folder: string;
  readonly #version: string;
  readonly #startedAt = Date.now();
  #isSwept = false;

  constructor(readonly runtime: Runtime, readonly root: string) {
    this.#shared = sharedFolder(runtime);
    this.folder = this.#shared ?? join(root, WORK_FOLDER, "cache");
    this.#version = `${VERSION} ${instrumenterVersion(runtime)}`;
  }

  /** @param inputs All that the result depends on, apart from tracelock's own version. */
  get(url: string, inputs: string, build: () => InstrumentedModule): InstrumentedModule {
    const slot = join(this.folder, digest(`${this.runtime.name} ${url}`));
    const key = digest(new TextEncoder().encode(`${this.#version} ${inputs}`));
    const cached = this.#read(slot, key);
    if (cached) return cached;
    const built = build();
    this.#write(slot, key, built);
    return built;
  }

  #read(slot: string, key: string): InstrumentedModule | undefined {
    try {
      const bytes = this.runtime.files.read(slot);
      const text = new TextDecoder().decode(bytes);
      if (!bytes || !text.startsWith(key, DIGEST_LENGTH)) return undefined;
      if (!text.startsWith(digest(bytes.subarray(DIGEST_LENGTH)))) return undefined;
      const newline = text.indexOf("\n");
      return { ...JSON.parse(text.slice(2 * DIGEST_LENGTH, newline)), code: text.slice(newline + 1) };
    } catch {
      return undefined;
    }
  }

  #write(slot: string, key: string, { code, ...table }: InstrumentedModule): void {
    const { runtime } = this;
    if (!runtime.may("write", this.folder)) return;
    const encoder = new TextEncoder();
    const bytes = encoder.encode(`${" ".repeat(DIGEST_LENGTH)}${key}${JSON.stringify(table)}\n${code}`);
    encoder.encodeInto(digest(bytes.subarray(DIGEST_LENGTH)), bytes);
    try {
      if (!this.#isSwept) this.#sweep();
      writeAtomically(runtime.files, slot, bytes);
    } catch {
      // A read-only or full disk makes the next run slower, and no less right.
    }
  }

  #sweep(): void {
    const { files } = this.runtime;
    this.#isSwept = true;
    if (this.#shared) files.makeFolder(this.#shared);
    else makeWorkFolder(this.runtime, this.root, "cache");
    const stamp = join(this.folder, "swept");
    const isOld = (path: string, age: number): boolean =>
      (files.stat(path)?.modified ?? 0) < this.#startedAt - age;
    if (!isOld(stamp, KEEP_MS / 14)) return;
    files.write(stamp, new Uint8Array());
    for (const name of files.list(this.folder)) {
      if (isOld(join(this.folder, name), KEEP_MS)) files.remove(join(this.folder, name));
    }
  }
}

/**
 * Outside the project where we are allowed, because any write inside it makes `deno test --watch` start over and
 * drop the test files that it had not reached.
 */
function sharedFolder(runtime: Runtime): string | undefined {
  const chosen = runtime.env("TRACELOCK_CACHE");
  if (chosen) return resolve(chosen);
  const home = runtime.env("HOME");
  const caches = runtime.env("XDG_CACHE_HOME") || runtime.env("LOCALAPPDATA") || home && join(home, ".cache");
  const folder = caches && join(caches, "tracelock");
  return folder && runtime.may("read", folder) && runtime.may("write", folder) ? folder : undefined;
}

/** The code changes while its version number stays the same. Its dates say nothing: every install has new ones. */
function instrumenterVersion(runtime: Runtime): string {
  const folder = IS_ON_DISK && fileURLToPath(ownUrl("src/instrument"));
  if (BUILD || !folder || !runtime.may("read", folder)) return BUILD;
  const { list, read } = runtime.files;
  const paths = [folder, join(folder, "names")].flatMap((place) =>
    list(place).filter((name) => name.includes(".")).sort().map((name) => join(place, name))
  );
  return paths.map((path) => digest(read(path) ?? "")).join();
}
