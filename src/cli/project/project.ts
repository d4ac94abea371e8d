import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import process from "node:process";
import { type Config, DEFAULT_LIMITS } from "../../harness/options/options.ts";
import { CONFIG_FILES, findRoot, readConfig, relativePath } from "../../harness/project.ts";
import type { Trace } from "../../reduce/trace.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { type Files, writeAtomically } from "../../runtime/files.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { toTrace } from "../../snapshot/codec.ts";
import type { Entry } from "../../snapshot/entry.ts";
import { snapshotOf } from "../../snapshot/place.ts";
import { SnapshotStore } from "../../snapshot/store.ts";
import { DenoConfig } from "./deno_config.ts";
import { importDefault } from "./relaunch.ts";

/** The project that a command works on. Paths are from its root, with forward slashes, unless they say otherwise. */
export class Project {
  /** The most that a snapshot, a gzip file or a bundle may unpack to. */
  readonly mostBytes: number;

  /** Finds the project around a folder, and reads its configuration. */
  static async open(folder: string = process.cwd()): Promise<Project> {
    const root = findRoot(currentRuntime(), folder);
    const configFile = findConfig(root);
    return new Project(root, configFile, configFile ? await readConfig(configFile, importDefault) : {});
  }

  /**
   * @param configFile An absolute path.
   * @param boundary The folder that holds all of its files.
   */
  private constructor(
    readonly root: string,
    readonly configFile: string | undefined,
    readonly config: Config,
    readonly boundary: string = root,
  ) {
    this.mostBytes = config.limits?.bytes ?? DEFAULT_LIMITS.bytes;
  }

  /** The same project, with the rest of its repository counted among its files. */
  within(repository: string): Project {
    return new Project(this.root, this.configFile, this.config, repository);
  }

  /** The absolute path. */
  path(file: string): string {
    return join(this.root, file);
  }

  /** The path from the working folder, for messages. */
  shown(file: string): string {
    return relativePath(process.cwd(), this.path(file));
  }

  /** Whether a path stays inside the project once links are followed. It need not exist yet. */
  contains(file: string): boolean {
    let existing = this.path(file);
    while (!existsSync(existing)) existing = dirname(existing);
    const path = relativePath(realpathSync(this.boundary), realpathSync(existing));
    return !isAbsolute(path) && path.split("/")[0] !== "..";
  }

  storeOf(testFile: string, files: Files = currentRuntime().files): SnapshotStore {
    return new SnapshotStore(files, this.root, snapshotOf(testFile), this.mostBytes);
  }

  traceOf(testFile: string, entry: Entry): Trace {
    return toTrace(entry, snapshotOf(testFile), this.mostBytes);
  }

  /** How the user calls this command, for the commands that messages offer. */
  get commandName(): string {
    // Deno's and npm's task runners both set INIT_CWD, and only npm sets npm_execpath.
    const { INIT_CWD, npm_execpath } = process.env;
    if (INIT_CWD === undefined) return "tracelock";
    const hasTask = !!DenoConfig.find(this.root, []).get("tasks", "tracelock");
    // A Deno that came from npm is on no PATH of the user's.
    const deno = /node_modules/.test(process.execPath) && npm_execpath ? "npx deno" : "deno";
    return hasTask ? `${deno} task tracelock` : npm_execpath ? "npx tracelock" : "tracelock";
  }
}

/** The absolute path of a folder's configuration. */
export function findConfig(folder: string): string | undefined {
  return CONFIG_FILES.map((name) => join(folder, name)).find(existsSync);
}

/** Writes a whole file by its absolute path, with the folders above it. */
export function writeFile(path: string, content: string | Uint8Array): void {
  const { files } = currentRuntime();
  try {
    files.makeFolder(dirname(path));
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    writeAtomically(files, existsSync(path) ? realpathSync(path) : path, bytes);
  } catch (error) {
    throw new TracelockError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
