// The parts of Vitest that tracelock uses, as 4.1 and 5 have them. Vitest is an optional peer, so nothing imports it.

import { withForwardSlashes } from "../shared/paths.ts";

export interface Vitest {
  version: string;
  distPath: string;
  projects: Project[];
  /** The paths on the command line. */
  filenamePattern?: string[];
  config: {
    watch: boolean;
    coverage: { exclude?: string[] };
    forceRerunTriggers: string[];
    snapshotOptions: { updateSnapshot: string };
  };
  getRootProject(): Project;
  globTestSpecifications(filters?: string[]): Promise<Specification[]>;
}

/** One test file, in one project. */
export interface Specification {
  moduleId: string;
  project: Project;
  pool: string;
}

export interface Project {
  name: string;
  vitest: Vitest;
  vite: { config: { plugins: readonly { name: string; api?: unknown }[] } };
  config: {
    root: string;
    pool: string;
    runner?: string | undefined;
    mode: string;
    browser: { enabled: boolean };
    benchmark?: { enabled?: boolean };
    onStackTrace?: ((error: unknown, frame: { file: string }) => boolean | void) | undefined;
  };
  provide(key: string, value: unknown): void;
}

/** A project's configuration, as a worker has it. */
export interface WorkerConfig {
  setupFiles: string[];
  snapshotSerializers: string[];
  coverage?: { enabled?: boolean; provider?: string };
  snapshotOptions: { updateSnapshot: string; snapshotEnvironment: Record<string, unknown> };
}

export interface WorkerState {
  config: WorkerConfig;
  providedContext: Record<string, unknown>;
  /** By the name of each script. Its code starts after the head of the function that holds it. */
  moduleExecutionInfo: Map<string, { startOffset: number }>;
}

export function workerState(): WorkerState {
  return Reflect.get(globalThis, "__vitest_worker__");
}

/** Where a module's code starts in its script. */
export function startOf(path: string): number {
  return workerState().moduleExecutionInfo.get(withForwardSlashes(path))?.startOffset ?? 0;
}

export interface Task {
  type: "test" | "suite";
  name: string;
  mode: "run" | "queued" | "skip" | "todo" | "only";
  /** Only suites and files have them. */
  tasks?: Task[];
  /** Only a file has it. */
  filepath?: string;
  timeout?: number;
  fails?: boolean;
  context?: unknown;
  result?: {
    state: string;
    pending?: boolean;
    errors?: { name?: string; message: string; stack?: string }[];
  };
}

/** Gathers the tests of one `describe`, or of the file itself. */
export interface Collector {
  type: "collector";
  tasks: (Collector | Task)[];
  test: (() => void) & { fn(name: unknown, ...rest: unknown[]): void };
}

export interface ModuleNode {
  id: string;
  file: string;
  meta: { code: string; sourceMap?: string | undefined };
  map: unknown;
}

export interface ModuleRunner {
  import(path: string): Promise<Record<string, unknown>>;
  /** Absent where Node itself loads the modules. */
  evaluator?: {
    runInlinedModule(
      context: { __vite_ssr_exports__: object },
      code: string,
      module: ModuleNode,
    ): Promise<unknown>;
  };
}

export interface Runner {
  moduleRunner: ModuleRunner;
  importFile(path: string, source: string): unknown;
  onBeforeCollect?(paths: string[]): unknown;
  onCollected?(files: Task[]): unknown;
  onBeforeTryTask?(test: Task, attempt: unknown): unknown;
  runTask?(test: Task): unknown;
  onTaskFinished?(test: Task): unknown;
  onAfterRetryTask?(test: Task, attempt: unknown): unknown;
  onAfterRunTask?(test: Task): unknown;
  onAfterRunSuite?(suite: Task): unknown;
  onAfterRunFiles?(files: Task[]): unknown;
}

export type RunnerClass = new(config: WorkerConfig) => Runner;

export type StockRunnerClass = RunnerClass & {
  getCurrentSuite(): Collector;
  getTestFn(test: Task): () => unknown;
};
