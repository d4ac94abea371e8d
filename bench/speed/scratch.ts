// A throwaway project, and timed runs in it.

import { globSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Edition } from "./editions.ts";
import type { Sample } from "./samples.ts";

/** Put in a test file after its imports, it reports the time from there to the end of the file's run. */
export const STOPWATCH = `{
  const [wall, cpu] = [performance.now(), process.cpuUsage()];
  const stop = () => {
    const { user, system } = process.cpuUsage(cpu);
    console.log("MEASURED", performance.now() - wall, (user + system) / 1000, process.resourceUsage().maxRSS);
  };
  if (globalThis.Deno) addEventListener("unload", stop);
  else process.once("exit", stop);
}`;

export const DENO_TEST: readonly string[] = [Deno.execPath(), "test", "-A", "--no-check", "--no-lock"];

export interface Run {
  command: readonly string[];
  env?: Record<string, string>;
  /** The exit code that it must have. */
  code?: number;
  /** What it must print. */
  prints?: string | RegExp;
}

/** Runs its arguments, then prints their CPU time, with that of every process that they waited for. */
const TIMED = ["-c", `"$@"; code=$?; times; exit $code`, "sh"];

export class Scratch {
  readonly root: string = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "tracelock_bench_" }));
  #preloads = 0;

  constructor(files: Record<string, string> = {}) {
    this.write({ "deno.json": `{ "lock": false }`, "package.json": `{ "type": "module" }`, ...files });
  }

  write(files: Record<string, string>): void {
    for (const [file, text] of Object.entries(files)) {
      Deno.mkdirSync(dirname(join(this.root, file)), { recursive: true });
      Deno.writeTextFileSync(join(this.root, file), text);
    }
  }

  /** Adds the packages of another node_modules folder. */
  link(modules: string): void {
    const own = join(this.root, "node_modules");
    Deno.mkdirSync(own, { recursive: true });
    const present = new Set(readdirSync(own));
    for (const name of readdirSync(modules)) {
      if (!present.has(name)) symlinkSync(join(modules, name), join(own, name));
    }
  }

  /** Writes a module, and returns its path. */
  preload(source: string): string {
    const file = `./preload${++this.#preloads}.config.js`;
    this.write({ [file]: source });
    return file;
  }

  /** A preload that sets up tracelock. */
  config(edition: Edition, options = "{ all: true }"): string {
    edition.install(this);
    return this.preload(
      `import { setup } from "${edition.specifier}"; export default await setup(${options});`,
    );
  }

  /** `deno test`, with a cache of its own for each preload. */
  denoTest(preload: string | undefined, ...args: string[]): Run {
    return preload === undefined ? { command: [...DENO_TEST, ...args] } : {
      command: [...DENO_TEST, "--preload", preload, ...args],
      env: { TRACELOCK_CACHE: join(this.root, ".tracelock", preload) },
    };
  }

  /**
   * Records the snapshots that a run is then checked against, which also warms its cache. They must hold `expected`,
   * or the run does not trace what it is said to.
   */
  record(run: Run, ...expected: string[]): Run {
    this.sample({ ...run, env: { ...run.env, TRACELOCK_UPDATE: "1" } });
    const files = globSync("**/__traces__/*.trace", { cwd: this.root, exclude: ["node_modules"] });
    const text = files.map((file) => readFileSync(join(this.root, file), "utf8")).join("");
    const missing = expected.find((line) => !text.includes(line));
    if (missing !== undefined) throw new Error(`The snapshots lack "${missing}":\n${text.slice(0, 2000)}`);
    return run;
  }

  sample({ command, env = {}, code = 0, prints = "" }: Run): Sample {
    const start = performance.now();
    // With CI set, a run in which tracelock could not look fails instead of being measured.
    const result = new Deno.Command("sh", {
      args: [...TIMED, ...command],
      cwd: this.root,
      env: { NO_COLOR: "1", CI: "1", TRACELOCK_CACHE: join(this.root, ".tracelock/cache"), ...env },
    }).outputSync();
    const wall = performance.now() - start;
    const [stdout, stderr] = [
      new TextDecoder().decode(result.stdout),
      new TextDecoder().decode(result.stderr),
    ];
    const output = stdout + stderr;
    const fault = result.code !== code
      ? `exited with ${result.code}`
      : output.includes("ran untraced")
      ? "ran untraced"
      : !(typeof prints === "string" ? output.includes(prints) : prints.test(output))
        && `did not print ${prints}`;
    if (fault) {
      throw new Error(`${command.join(" ")} ${fault}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
    }

    const cpu = [...stdout.trimEnd().split("\n").at(-1)!.matchAll(/(\d+)m([\d.]+)s/g)]
      .reduce((sum, [, minutes, seconds]) => sum + Number(minutes) * 60_000 + Number(seconds) * 1000, 0);
    const [, testsWall, testsCpu, peakKb] = /MEASURED (\S+) (\S+) (\S+)/.exec(stdout) ?? [];
    return {
      wall,
      cpu,
      testsWall: Number(testsWall),
      testsCpu: Number(testsCpu),
      peakMb: Number(peakKb) / 1024,
    };
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.root, { recursive: true });
  }
}
