import { readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";
import { ModuleCache } from "../../harness/loading/module_cache.ts";
import { makeWorkFolder, WORK_FOLDER } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { digest } from "../../shared/hash.ts";
import { IS_ON_DISK, ownUrl } from "../../shared/own_files.ts";
import { VERSION } from "../../shared/version.ts";
import { NO_REPOSITORY } from "../project/git_environment.ts";
import { writeFile } from "../project/project.ts";
import type { TestFile } from "../results/saved_run.ts";

const MOST_KEPT = { runs: 20, bytes: 128 * 1024 * 1024 };
/** They differ from one shell or command line to the next, and say nothing to a test. */
const INCIDENTAL =
  /^(?:_|OLDPWD|SHLVL|WINDOWID|GPG_TTY|npm_lifecycle_.*|GIT_AUTHOR_DATE|(?:SSH|TMUX|TERM_SESSION|ITERM|VSCODE|XDG_SESSION).*)$/;

/** The folder of all tracelock's caches. It is inside the project only if it may go nowhere else. */
export function cacheFolder(root: string): string {
  const { folder } = new ModuleCache(currentRuntime(), root);
  if (folder.startsWith(join(root, WORK_FOLDER))) makeWorkFolder(currentRuntime(), root, "");
  return folder;
}

/** The traces of earlier bases. Whatever goes wrong here is only a miss. */
export class BaseCache {
  readonly #folder: string;
  readonly #path: string;

  /** @param inputs All that the traces depend on, apart from the environment and tracelock itself. */
  constructor(folder: string, inputs: unknown) {
    const variables = Object.entries(process.env).filter(([name]) =>
      !INCIDENTAL.test(name) && !(name in NO_REPOSITORY)
    ).sort();
    this.#folder = join(folder, "bases");
    this.#path = join(this.#folder, `${digest(JSON.stringify([inputs, variables, ownVersion()]))}.json.gz`);
  }

  read(): TestFile[] | undefined {
    try {
      const files = JSON.parse(gunzipSync(readFileSync(this.#path)).toString());
      utimesSync(this.#path, new Date(), new Date());
      return files;
    } catch {
      return undefined;
    }
  }

  write(files: TestFile[]): void {
    try {
      writeFile(this.#path, gzipSync(JSON.stringify(files)));
      this.#evict();
    } catch {
      // A read-only or full disk makes the next comparison slower, and no less right.
    }
  }

  /** Keeps those that were used last. */
  #evict(): void {
    const kept = readdirSync(this.#folder).map((name) => join(this.#folder, name))
      .map((path) => ({ path, stats: statSync(path) })).sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
    let bytes = 0;
    for (const [index, { path, stats }] of kept.entries()) {
      if ((bytes += stats.size) > MOST_KEPT.bytes || index >= MOST_KEPT.runs) rmSync(path, { force: true });
    }
  }
}

/** A checkout of tracelock changes while its version number stays the same. */
function ownVersion(): unknown {
  if (!IS_ON_DISK) return VERSION;
  const folder = fileURLToPath(ownUrl("src"));
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  return [VERSION, ...names.map((name) => statSync(join(folder, name)).mtimeMs)];
}
