// Runs `deno test` in a scratch project under one of several preloads, and measures it.

import { dirname, join } from "node:path";

const MOD = new URL("../../mod.ts", import.meta.url).href;

const coverage = (options: string): string => `
  import { Session } from "node:inspector/promises";
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.startPreciseCoverage", ${options});`;

export const BLOCK_COVERAGE = coverage("{ callCount: true, detailed: true }");
export const FUNCTION_COVERAGE = coverage("{ callCount: false, detailed: false }");

/** A load hook that changes nothing, with coverage switched on. */
export const START_UP_FLOOR = `import { registerHooks } from "node:module";
  ${BLOCK_COVERAGE}
  registerHooks({ load: (url, context, next) => next(url, context) });`;

export function tracelock(config = "{ all: true }"): string {
  return `import { setup } from "${MOD}"; export default await setup(${config});`;
}

/** Put in a test file, it reports the time from before the first test to after the last verdict. */
export const STOPWATCH = `
  let startedAt;
  Deno.test.beforeAll(() => { startedAt = performance.now(); });
  Deno.test.afterAll(() => console.log("MEASURED", performance.now() - startedAt, process.resourceUsage().maxRSS));`;

export interface Sample {
  /** The whole process. */
  wallMs: number;
  /** By the stopwatch, if the test file has one. */
  testsMs: number;
  peakMb: number;
}

export interface Run {
  /** The preload's source. None for an untraced run. */
  preload?: string;
  args?: string[];
  env?: Record<string, string>;
  /** Called before each sample. */
  prepare?(): void;
}

export class Scratch {
  readonly root: string = Deno.makeTempDirSync({ prefix: "tracelock_bench_" });
  readonly cache: string = join(this.root, ".tracelock/cache");

  constructor(files: Record<string, string> = {}) {
    this.write({ "deno.json": `{ "lock": false }`, ...files });
  }

  write(files: Record<string, string>): void {
    for (const [file, text] of Object.entries(files)) {
      Deno.mkdirSync(dirname(join(this.root, file)), { recursive: true });
      Deno.writeTextFileSync(join(this.root, file), text);
    }
  }

  /** Records the snapshots, so that the measured runs match them. */
  record(run: Run): void {
    this.test({ ...run, env: { ...run.env, TRACELOCK_UPDATE: "1" } });
  }

  test({ preload, args = [], env = {}, prepare }: Run): Sample {
    prepare?.();
    if (preload) this.write({ "tracelock.config.ts": preload });
    const flags = [
      "test",
      "-A",
      "--no-check",
      "--no-lock",
      ...preload ? ["--preload", "./tracelock.config.ts"] : [],
    ];
    return this.exec(Deno.execPath(), [...flags, ...args], env);
  }

  exec(program: string, args: string[], env: Record<string, string> = {}): Sample {
    const start = performance.now();
    // With CI set, a run in which tracelock could not look fails instead of being measured.
    const result = new Deno.Command(program, {
      args,
      cwd: this.root,
      env: { NO_COLOR: "1", CI: "1", TRACELOCK_CACHE: this.cache, ...env },
    }).outputSync();
    const wallMs = performance.now() - start;
    const output = new TextDecoder().decode(result.stdout);
    if (!result.success) {
      throw new Error(`${program} failed:\n${output.slice(-2000)}${new TextDecoder().decode(result.stderr)}`);
    }
    const [, testsMs, peakKb] = /MEASURED (\S+) (\S+)/.exec(output) ?? [];
    return { wallMs, testsMs: Number(testsMs), peakMb: Number(peakKb) / 1024 };
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.root, { recursive: true });
  }
}

/** Takes the samples in turns, so that a slow minute falls on all of them alike, and gives the medians. */
export function medians<Name extends string>(
  rounds: number,
  takers: Record<Name, () => Sample>,
): Record<Name, Sample> {
  const entries = Object.entries<() => Sample>(takers);
  const table = Array.from({ length: rounds }, () => entries.map(([, take]) => take()));
  const of = (column: number, field: keyof Sample): number => median(table.map((row) => row[column]![field]));
  return Object.fromEntries(entries.map(([name], column) => [
    name,
    { wallMs: of(column, "wallMs"), testsMs: of(column, "testsMs"), peakMb: of(column, "peakMb") },
  ])) as Record<Name, Sample>;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}
