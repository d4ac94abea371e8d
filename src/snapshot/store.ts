import { basename, dirname, join } from "node:path";
import { type Files, writeAtomically } from "../runtime/files.ts";
import { messageOf, TracelockError } from "../shared/error.ts";
import { type Entry, wholeReference } from "./entry.ts";
import { unreadable } from "./errors.ts";
import { parseFile, renderFile } from "./file_format.ts";
import { gzipPath } from "./gzip_file.ts";
import { withLock } from "./lock.ts";

/** Where a test file's snapshot is, from the project root. Both paths have forward slashes. */
export function snapshotOf(testFile: string): string {
  return testFile.replace(/[^/]+$/, (name) => `__traces__/${name}.trace`);
}

/** New entries by test name. Undefined removes one. */
export type Revisions = ReadonlyMap<string, Entry | undefined>;

/** One snapshot and its gzip files on disk. */
export class SnapshotStore {
  readonly #path: string;
  #entries: Map<string, Entry> | undefined;
  #version: string | undefined;

  /**
   * @param snapshot From the project root.
   * @param mostBytes The largest file that will be read.
   */
  constructor(readonly files: Files, root: string, readonly snapshot: string, readonly mostBytes: number) {
    this.#path = join(root, snapshot);
  }

  /** The entries, each with its gzip file. None if there is no snapshot. */
  read(): ReadonlyMap<string, Entry> {
    if (this.#entries) return this.#entries;
    this.#version = this.#currentVersion();
    const bytes = this.#readBounded(this.#path);
    const entries = bytes ? parseFile(bytes, this.snapshot) : new Map<string, Entry>();
    for (const entry of entries.values()) {
      const checksum = wholeReference(entry)?.checksum;
      if (checksum) entry.gzip = this.#readBounded(gzipPath(this.#path, checksum));
    }
    return this.#entries = entries;
  }

  /** Changes the given entries and no others. A kill at any moment leaves the old snapshot or the new one. */
  write(revisions: Revisions): void {
    if (revisions.size === 0) return;
    try {
      this.files.makeFolder(dirname(this.#path));
      withLock(this.files, `${this.#path}.lock`, () => this.#revise(revisions));
      if (this.#entries?.size === 0 && this.files.list(dirname(this.#path)).length === 0) {
        this.files.remove(dirname(this.#path));
      }
    } catch (error) {
      if (error instanceof TracelockError) throw error;
      throw new TracelockError(
        `Cannot write snapshot "${this.snapshot}": ${messageOf(error)}. It is as it was. `
          + "Check that the disk has room and that the folder can be written to, then update again.",
      );
    }
  }

  #revise(revisions: Revisions): void {
    const { files } = this;
    // Another run may have written since this one read.
    if (this.#currentVersion() !== this.#version) this.#entries = undefined;
    const entries = new Map(this.read());
    for (const [name, entry] of revisions) {
      if (entry) entries.set(name, entry);
      else entries.delete(name);
      if (entry?.gzip) {
        writeAtomically(files, gzipPath(this.#path, wholeReference(entry)!.checksum), entry.gzip);
      }
    }
    if (entries.size === 0) files.remove(this.#path);
    else writeAtomically(files, this.#path, new TextEncoder().encode(renderFile(entries)));
    this.#entries = entries;
    this.#version = this.#currentVersion();
    this.#removeLeftovers(entries);
  }

  /** Gzip files that no entry names, and temporary files of updates that were killed. */
  #removeLeftovers(entries: ReadonlyMap<string, Entry>): void {
    const used = new Set([...entries.values()].map((entry) => wholeReference(entry)?.checksum));
    const prefix = basename(this.#path);
    for (const name of this.files.list(dirname(this.#path))) {
      const suffix = name.startsWith(prefix) ? name.slice(prefix.length) : "";
      const checksum = /^\.([0-9a-f]{14})\.gz$/.exec(suffix)?.[1];
      const isLeftover = checksum
        ? !used.has(checksum)
        : /^(?:\.[0-9a-f]{14}\.gz)?\.[\w-]+\.tmp$/.test(suffix);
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
