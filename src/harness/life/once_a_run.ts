// The test files of one run share no memory. Whichever is first to say or do something leaves a mark on the disk.

import { join } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";
import { digest } from "../../shared/hash.ts";
import { realProcess } from "../../shared/real_process.ts";
import { readText } from "../project.ts";

/** A process id comes round again, but not so soon. A run that watches is reminded this often. */
const SAME_RUN_MS = 30 * 60 * 1000;
const startedAt = Date.now();

/** Whether no other test file of this run has asked about `topic`. True wherever that cannot be known. */
export function isFirstInRun(runtime: Runtime, folder: string, topic: string): boolean {
  const { files } = runtime;
  try {
    if (!runtime.may("write", folder)) return true;
    const mark = join(folder, `told-${digest(`${runnerIdentity(runtime)} ${topic}`)}`);
    if ((files.stat(mark)?.modified ?? Infinity) < startedAt - SAME_RUN_MS) files.remove(mark);
    return files.claimFolder(mark);
  } catch {
    return true;
  }
}

/** The process that runs all the test files. */
function runnerIdentity(runtime: Runtime): string {
  const { pid, ppid, send } = realProcess();
  // Otherwise the parent is a shell, which outlives the run.
  const isChild = runtime.env("NODE_TEST_CONTEXT") || runtime.env("VITEST") && send;
  const id = isChild ? ppid : pid;
  return `${id} ${startTimeOf(runtime, id)}`;
}

/** Each new container gives out the same process ids. Only Linux tells, and under Deno only with all permissions. */
function startTimeOf(runtime: Runtime, id: number): string | undefined {
  try {
    const status = readText(runtime, `/proc/${id}/stat`);
    return status.slice(status.lastIndexOf(")")).split(" ")[20];
  } catch {
    return undefined;
  }
}
