// Both sides run from copies, and each is moved to one and the same path for its turn. So no flow can differ by
// where its side lies, and nothing that a test or its runner writes reaches the work tree. That path repeats the
// repository's own, amid links to all its surroundings, so that `../lib` leads where it always did.

import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join, parse, relative } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { messageOf } from "../../shared/error.ts";
import { digest } from "../../shared/hash.ts";
import { SIGNALS } from "../runner/child.ts";
import { createInTemp, explainedIfFull } from "../runner/temp_folder.ts";
import { printWarning } from "../terminal/output.ts";

export type SideName = "base" | "newer";

/** The user has asked the command to stop. */
export class Interruption extends Error {
  constructor(readonly exitCode: number) {
    super("Interrupted.");
  }
}

const OWNER = "pid";

/** The temporary folder of one comparison. */
export class Stage {
  /** Where a side lies while it runs. */
  readonly live: string;
  readonly #mirror: string;
  #signal: NodeJS.Signals | undefined;

  /** Removes the folder however the work ends. @param top The real path of the repository. */
  static async use<T>(top: string, work: (stage: Stage) => Promise<T>): Promise<T> {
    let stage: Stage | undefined;
    const listeners = SIGNALS.map((signal) => [signal, () => stage && (stage.#signal = signal)] as const);
    for (const [signal, listener] of listeners) process.on(signal, listener);
    try {
      stage = new Stage(top, createInTemp((parent) => claimFolder(parent, top)));
      mkdirSync(dirname(stage.live), { recursive: true });
      // Ctrl-C reaches git too, whose failure is then no news.
      return await work(stage).finally(() => stage!.heedSignals());
    } catch (error) {
      throw stage && !(error instanceof Interruption) ? explainedIfFull(error, stage.folder) : error;
    } finally {
      if (stage) remove(stage.folder);
      for (const [signal, listener] of listeners) process.off(signal, listener);
    }
  }

  private constructor(readonly top: string, readonly folder: string) {
    this.#mirror = join(folder, "mirror");
    this.live = this.mirrored(top);
  }

  /** Where a side lies between its turns. */
  home(side: SideName): string {
    return join(this.folder, side);
  }

  /** What stands for a real path while a side runs. */
  mirrored(path: string): string {
    return join(this.#mirror, relative(parse(path).root, path));
  }

  /** Puts the real paths into a message. */
  reword(text: string): string {
    const { root } = parse(this.top);
    return text.replaceAll(`${pathToFileURL(this.#mirror).href}/`, pathToFileURL(root).href)
      .replaceAll(join(this.#mirror, "/"), root);
  }

  async play<T>(side: SideName, work: () => Promise<T>): Promise<T> {
    await this.heedSignals();
    renameSync(this.home(side), this.live);
    try {
      return await work();
    } finally {
      renameSync(this.live, this.home(side));
    }
  }

  /** Throws an Interruption if a signal has come. */
  async heedSignals(): Promise<void> {
    await sleep(1);
    if (this.#signal) throw new Interruption(128 + constants.signals[this.#signal]);
  }
}

/** The name is the same from run to run, since the runtime's caches and ours go by paths. */
function claimFolder(parent: string, top: string): string {
  for (let slot = 0;; slot++) {
    const folder = join(parent, `tracelock_compare_${digest(top)}_${slot}`);
    if (isAbandoned(folder)) remove(folder);
    try {
      mkdirSync(folder, { mode: 0o700 });
    } catch (error) {
      if (Object(error).code === "EEXIST") continue;
      throw error;
    }
    try {
      writeFileSync(join(folder, OWNER), `${process.pid}`);
    } catch (error) {
      remove(folder);
      throw error;
    }
    return folder;
  }
}

/** Whether it was left by a process that was killed outright. */
function isAbandoned(folder: string): boolean {
  try {
    if (existsSync(folder)) process.kill(Number(readFileSync(join(folder, OWNER), "utf8")), 0);
    return false;
  } catch (error) {
    return Object(error).code === "ESRCH";
  }
}

function remove(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    printWarning(`Cannot remove the temporary folder ${folder}: ${messageOf(error)}`);
  }
}
