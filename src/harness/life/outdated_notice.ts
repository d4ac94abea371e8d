import { join } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";

/** @param update The command that updates all snapshots. */
export function outdatedNotice(update: string): string {
  return `Some snapshots are from an earlier tracelock, and were checked on what it could see. An update would check more: ${update}`;
}

/** A process id comes round again, but not so soon. */
const SAME_RUN_MS = 30 * 60 * 1000;
const startedAt = Date.now();

/**
 * Whether no other test file of this run has given the notice. They share nothing but a process id, so the first
 * leaves a mark in `folder`.
 */
export function isFirstToTell({ name, files }: Runtime, folder: string): boolean {
  const mark = join(folder, `told-${name === "deno" ? process.pid : process.ppid}`);
  try {
    if ((files.stat(mark)?.modified ?? Infinity) < startedAt - SAME_RUN_MS) files.remove(mark);
    return files.claimFolder(mark);
  } catch {
    return true;
  }
}
