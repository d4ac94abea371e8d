// What the study's two modes share.

import { statSync } from "node:fs";
import { mkdtempDisposable } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { TracelockError } from "../../src/shared/error.ts";

/** `deno task` moves to the repository's root, but a path is typed from where the user is. */
export function fromCaller(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? Deno.cwd(), path);
}

export function existingFolder(path: string, usage: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new TracelockError(`${path} is not a folder.\n\n${usage}`);
  }
  return path;
}

/** Empties the file, if one is given, and returns what adds a line to it. */
export function jsonLines(path: string | undefined): (value: unknown) => void {
  if (path === undefined) return () => {};
  Deno.writeTextFileSync(fromCaller(path), "");
  return (value) => Deno.writeTextFileSync(fromCaller(path), `${JSON.stringify(value)}\n`, { append: true });
}

export async function inScratchFolder(
  work: (folder: string, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  // A running test has to end before the folder goes, or it would write to it again.
  const interruption = new AbortController();
  Deno.addSignalListener("SIGINT", () => interruption.abort(new TracelockError("Interrupted.")));
  await using scratch = await mkdtempDisposable(join(Deno.realPathSync(tmpdir()), "tracelock_study_"));
  await work(scratch.path, interruption.signal);
}
