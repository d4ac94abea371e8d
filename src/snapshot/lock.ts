import type { Files } from "../runtime/files.ts";

const PAUSE_MS = 20;
/** A write takes milliseconds, so a lock that stays unchanged for this long was left by a run that died. */
const ABANDONED_AFTER_MS = 3000;

/** Runs `work` while no other run holds `path`. The lock is an empty folder, which git would not commit. */
export function withLock(files: Files, path: string, work: () => void): void {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  let holder: string | undefined;
  // Counted rather than read from the clock, which the test may have faked.
  for (let waited = 0; !files.claimFolder(path); waited += PAUSE_MS) {
    const current = files.stat(path)?.version;
    if (current !== holder) [holder, waited] = [current, 0];
    if (waited >= ABANDONED_AFTER_MS) files.remove(path);
    else Atomics.wait(sleeper, 0, 0, PAUSE_MS);
  }
  try {
    work();
  } finally {
    files.remove(path);
  }
}
