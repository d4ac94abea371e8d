import { basename, dirname, join } from "node:path";
import { gzipSuffix, isGzipSuffix } from "../format1/gzip_file.ts";
import { type Files, writeAtomically } from "../runtime/files.ts";
import { messageOf, TracelockError } from "../shared/error.ts";
import type { Entry, Revisions } from "./entry.ts";
import { unreadable } from "./errors.ts";
import { EMPTY_FILE, parseFile, renderFile, type SnapshotFile } from "./file_format.ts";
import { withLock } from "./lock.ts";
import { revise } from "./revise.ts";
import { entriesOf } from "./shared_blocks.ts";

/** One snapshot on disk. */
export class SnapshotStore {
  readonly #path: string;
  #loaded: { file: SnapshotFile; entries: Map<string, Entry>; version: string | undefined } | undefined;

  /**
   * @param snapshot From the project root.
   * @param mostBytes The largest file that will be read.
   */
  constructor(readonly files: Files, root: string, readonly snapshot: string, readonly mostBytes: number) {
    this.#path = join(root, snapshot);
  }

  /** The entries, each complete in itself. None if there is no snapshot. */
  read(): ReadonlyMap<string, Entry> {
    if (this.#loaded) return this.#loaded.entries;
    const version = this.#currentVersion();
    const bytes = this.#readBounded(this.#path);
    const file = bytes ? parseFile(bytes, this.snapshot) : EMPTY_FILE;
    const entries = entriesOf(file);
    for (const entry of entries.values()) {
      const suffix = gzipSuffix(entry);
      if (suffix) entry.gzip = this.#readBounded(this.#path + suffix);
    }
    this.#loaded = { file, entries, version };
    return entries;
  }

  /** Changes the given entries and no others. A kill at any moment leaves the old snapshot or the new one. */
  write(revisions: Revisions): void {
    if (revisions.size === 0) return;
    const folder = dirname(this.#path);
    try {
      this.files.makeFolder(folder);
      withLock(this.files, `${this.#path}.lock`, () => this.#revise(revisions));
      if (this.files.list(folder).length === 0) this.files.remove(folder);
    } catch (error) {
      if (error instanceof TracelockError) throw error;
      throw new TracelockError(
        `Cannot write snapshot "${this.snapshot}": ${messageOf(error)}. It is as it was. `
          + "Check that the disk has room and that the folder can be written to, then update again.",
      );
    }
  }

  /** Removes the snapshot and what belongs to it, and its folder if that leaves it empty. It need not be readable. */
  remove(): void {
    this.#replace(EMPTY_FILE);
    this.files.remove(dirname(this.#path));
  }

  #revise(revisions: Revisions): void {
    // Another run may have written since this one read.
    if (this.#currentVersion() !== this.#loaded?.version) this.#loaded = undefined;
    const entries = this.read();
    this.#replace(revise(this.#loaded!.file, entries, revisions));
  }

  #replace(file: SnapshotFile): void {
    this.#loaded = undefined;
    if (file.tests.size === 0) this.files.remove(this.#path);
    else writeAtomically(this.files, this.#path, new TextEncoder().encode(renderFile(file)));
    this.#removeLeftovers(file);
  }

  /** Gzip files that no entry names, and temporary files of updates that were killed. */
  #removeLeftovers({ tests }: SnapshotFile): void {
    const used = new Set(tests.values().map(gzipSuffix));
    const prefix = basename(this.#path);
    for (const name of this.files.list(dirname(this.#path))) {
      const suffix = name.startsWith(prefix) ? name.slice(prefix.length) : "";
      const isLeftover = isGzipSuffix(suffix) ? !used.has(suffix) : /^\.[\w-]+\.tmp$/.test(suffix);
      if (isLeftover) this.files.remove(join(dirname(this.#path), name));
    }
  }

  #currentVersion(): string | undefined {
    return this.#reading(() => this.files.stat(this.#path)?.version);
  }

  #readBounded(path: string): Uint8Array | undefined {
    const name = this.snapshot + path.slice(this.#path.length);
    const size = this.#reading(() => this.files.stat(path)?.size);
    if (size === undefined) return undefined;
    if (size <= this.mostBytes) return this.#reading(() => this.files.read(path));
    throw unreadable(
      name,
      `it is larger than ${this.mostBytes} bytes`,
      "If that is right, raise `limits: { bytes }`.",
    );
  }

  #reading<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw unreadable(this.snapshot, messageOf(error), "Check that it is a file, and that it may be read.");
    }
  }
}
