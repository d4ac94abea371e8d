import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { withForwardSlashes } from "../../src/shared/paths.ts";
import { applySplices, type EditedText, type Splice } from "./edit.ts";
import type { FlowLog } from "./oracle_preload.ts";
import { withOracleProbes } from "./oracle_probes.ts";
import type { Verdict } from "./tracelock_preload.ts";

const NOT_COPIED = [".git", ".tracelock", "__traces__"];
const SCRIPT = /(?<!\.d)\.(?:[jt]sx?|m[jt]s)$/;
const TEST_FILE = /(?:(?:^|[/_.])test\.\w+$|(?:^|\/)__tests__\/)/;
const TEST_SUPPORT = /(?:^|[/_.])(?:tests?|testdata|fixtures)[/_.]/;
const DEPENDENCY = /(?:^|\/)(?:node_modules|vendor)\//;

/** Whether a file is a test, or something that only tests use. */
export function isTestCode(file: string): boolean {
  return TEST_FILE.test(file) || TEST_SUPPORT.test(file);
}

export interface Run<Output> {
  success: boolean;
  timedOut: boolean;
  durationMs: number;
  stdout: string;
  stderr: string;
  /** What the preload saved. A crash leaves nothing. */
  output: Output | undefined;
}

export interface UntracedRun extends Run<Record<string, FlowLog>> {
  /** The top-level tests that passed. */
  passed: Set<string>;
}

/** Two temporary copies of a project: one for tracelock, and one with the oracle's probes. */
export class Workspace {
  readonly sources: string[];
  readonly testFiles: string[];
  /** The text of each source and test, with no edit. */
  readonly #scripts: Map<string, string>;
  /** The texts that the oracle's copy has yet to be given. Most edits never run there. */
  readonly #unprobed = new Map<string, EditedText>();
  readonly #traced: string;
  readonly #untraced: string;

  /** The caller removes `folder`. */
  constructor(project: string, readonly folder: string, readonly signal: AbortSignal) {
    this.#traced = join(folder, "traced");
    this.#untraced = join(folder, "untraced");
    for (const copy of [this.#traced, this.#untraced]) {
      const filter = (path: string): boolean => !NOT_COPIED.includes(basename(path));
      cpSync(project, copy, { recursive: true, verbatimSymlinks: true, filter });
    }
    const scripts = readdirSync(this.#traced, { recursive: true, encoding: "utf8" }).map(withForwardSlashes)
      .filter((file) => SCRIPT.test(file) && !DEPENDENCY.test(file) && this.#isOwnFile(file)).sort();
    this.testFiles = scripts.filter((file) => TEST_FILE.test(file));
    this.sources = scripts.filter((file) => !isTestCode(file));
    this.#scripts = new Map(scripts.map((file) => [file, Deno.readTextFileSync(join(this.#traced, file))]));
    for (const file of this.sources) this.#write(file, applySplices(this.read(file), []));
  }

  read(file: string): string {
    return this.#scripts.get(file)!;
  }

  /** A file as the edit that is being tried has left it. */
  readEdited(file: string): string | undefined {
    return this.#scripts.has(file) ? Deno.readTextFileSync(join(this.#traced, file)) : undefined;
  }

  /** The scripts that have this word in them. */
  search(word: string): Map<string, string> {
    return new Map([...this.#scripts].filter(([, text]) => text.includes(word)));
  }

  /** `action` is given the edit as a unified diff. */
  async withEdit<T>(file: string, splices: Splice[], action: (diff: string) => Promise<T>): Promise<T> {
    const byFile = Map.groupBy(splices, (splice) => splice.file ?? file);
    try {
      for (const [file, splices] of byFile) this.#write(file, applySplices(this.read(file), splices));
      return await action([...byFile.keys()].map((file) => this.#diffOf(file)).join("\n"));
    } finally {
      for (const file of byFile.keys()) this.#write(file, applySplices(this.read(file), []));
    }
  }

  async runUntraced(testFile: string, limitMs: number): Promise<UntracedRun> {
    for (const [file, edited] of this.#unprobed) {
      Deno.writeTextFileSync(
        join(this.#untraced, file),
        isTestCode(file) ? edited.text : withOracleProbes(file, edited),
      );
    }
    this.#unprobed.clear();
    const run = await this.#run<Record<string, FlowLog>>(this.#untraced, "oracle", [testFile], limitMs);
    const named = (line: RegExp): Set<string> =>
      new Set(run.stdout.matchAll(line).map(([, name]) => unescapeTap(name!)));
    return { ...run, passed: named(/^ok \d+ - (.*)$/gm).difference(named(/^not ok \d+ - (.*)$/gm)) };
  }

  runTraced(testFile: string, limitMs: number, ...flags: string[]): Promise<Run<Verdict[]>> {
    return this.#run(this.#traced, "tracelock", [testFile, "--", ...flags], limitMs);
  }

  /** Through a symbolic link, an edit could land outside the copy. */
  #isOwnFile(file: string): boolean {
    const path = join(this.#traced, file);
    return Deno.lstatSync(path).isFile && Deno.realPathSync(path) === path;
  }

  #write(file: string, edited: EditedText): void {
    Deno.writeTextFileSync(join(this.#traced, file), edited.text);
    this.#unprobed.set(file, edited);
  }

  #diffOf(file: string): string {
    const original = join(this.folder, "original");
    Deno.writeTextFileSync(original, this.read(file));
    const args = [
      "diff",
      "--no-index",
      "--no-color",
      "--no-ext-diff",
      "-U2",
      original,
      join(this.#traced, file),
    ];
    const diff = spawnSync("git", args, { encoding: "utf8" }).stdout ?? "";
    return `--- ${file}\n${diff.slice(diff.indexOf("@@")).trimEnd()}`;
  }

  async #run<Output>(cwd: string, preload: string, args: string[], limitMs: number): Promise<Run<Output>> {
    this.signal.throwIfAborted();
    const outputFile = join(this.folder, "output.json");
    rmSync(outputFile, { force: true });
    const start = performance.now();
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        ...["test", "-A", "--no-check", "--no-lock", "--cached-only", "--reporter=tap"],
        // A mutated loop can fill the memory sooner than its time is up.
        "--v8-flags=--max-old-space-size=1024",
        `--preload=${fileURLToPath(new URL(`${preload}_preload.ts`, import.meta.url))}`,
        ...args,
      ],
      cwd,
      env: {
        STUDY_OUTPUT: outputFile,
        NO_COLOR: "1",
        DENO_NO_UPDATE_CHECK: "1",
        TRACELOCK: "",
        TRACELOCK_UPDATE: "",
      },
      signal: this.signal,
      // In a group of its own, so that a child of a test cannot go on looping after it.
      detached: true,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    void child.status.then(() => killGroup(child.pid));
    let timedOut = false;
    const timer = setTimeout(() => (timedOut = true, child.kill("SIGKILL")), limitMs);
    const { success, stdout, stderr } = await child.output();
    clearTimeout(timer);
    this.signal.throwIfAborted();
    return {
      success,
      timedOut,
      durationMs: performance.now() - start,
      stdout: new TextDecoder().decode(stdout),
      stderr: new TextDecoder().decode(stderr),
      output: !timedOut && existsSync(outputFile) ? JSON.parse(Deno.readTextFileSync(outputFile)) : undefined,
    };
  }
}

function unescapeTap(name: string): string {
  return name.replace(/\\(.)/g, (_, letter: string) => ({ n: "\n", r: "\r" })[letter] ?? letter);
}

function killGroup(leader: number): void {
  try {
    Deno.kill(-leader, "SIGKILL");
  } catch {
    // It has no member left.
  }
}
