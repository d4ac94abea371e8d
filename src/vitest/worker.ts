// In one of Vitest's workers: a runner that is the project's own, or Vitest's, and tells us what it does.

import { pathToFileURL } from "node:url";
import { VitestRunner } from "../harness/runners/vitest.ts";
import { unrecorded } from "../record/lifecycle.ts";
import { type ModuleRunner, type RunnerClass, type StockRunnerClass, type Task, workerState } from "./api.ts";
import { HANDOFF, type Handoff } from "./handoff.ts";
import { Sessions } from "./sessions.ts";

/** Without isolation a worker runs several files, and each may come with a new runner. */
let sessions: Sessions | undefined;

export async function tracingRunner(): Promise<RunnerClass> {
  const handoff = workerState().providedContext[HANDOFF] as Handoff;
  const { TestRunner }: { TestRunner: StockRunnerClass } = await import(handoff.vitest);
  const Base = handoff.runner ? await importRunner(handoff.runner) : TestRunner;
  const own = sessions ??= new Sessions(handoff);

  return class extends Base {
    #file!: VitestRunner;

    override async onBeforeCollect(paths: string[]): Promise<unknown> {
      const { snapshotOptions } = workerState().config;
      hideReads(snapshotOptions.snapshotEnvironment);
      this.#file = new VitestRunner(paths[0]!, snapshotOptions.updateSnapshot === "all");
      await own.start(this.#file, this.moduleRunner);
      return super.onBeforeCollect?.(paths);
    }

    override importFile(path: string, source: string): unknown {
      this.#file.adopt(TestRunner.getCurrentSuite());
      return super.importFile(path, source);
    }

    override async onCollected(files: Task[]): Promise<unknown> {
      await this.#file.onCollected(files[0]!);
      return super.onCollected?.(files);
    }

    override async onBeforeTryTask(test: Task, attempt: unknown): Promise<unknown> {
      await this.#file.beginAttempt(test);
      return super.onBeforeTryTask?.(test, attempt);
    }

    override runTask(test: Task): unknown {
      return this.#file.runWhole(
        test,
        () => super.runTask ? super.runTask(test) : TestRunner.getTestFn(test)(),
      );
    }

    override onTaskFinished(test: Task): unknown {
      this.#file.heed(test);
      return super.onTaskFinished?.(test);
    }

    override async onAfterRetryTask(test: Task, attempt: unknown): Promise<void> {
      await super.onAfterRetryTask?.(test, attempt);
      await this.#file.judge(test);
    }

    override async onAfterRunTask(test: Task): Promise<unknown> {
      await this.#file.endAttempt(test);
      return super.onAfterRunTask?.(test);
    }

    override async onAfterRunSuite(suite: Task): Promise<unknown> {
      if (suite.filepath) await this.#file.finish(suite);
      return super.onAfterRunSuite?.(suite);
    }

    override async onAfterRunFiles(files: Task[]): Promise<unknown> {
      // A file whose tests are all skipped has no other end.
      if (files[0]?.mode === "skip") await this.#file.finish(files[0]);
      return super.onAfterRunFiles?.(files);
    }
  };
}

async function importRunner(path: string): Promise<RunnerClass> {
  const modules: ModuleRunner | undefined = Reflect.get(globalThis, "__vitest_mocker__")?.moduleRunner;
  return (await (modules?.import(path) ?? import(pathToFileURL(path).href))).default;
}

/** `toMatchFileSnapshot` reads its file in the middle of a test, but only once there is one. */
function hideReads(environment: Record<string, unknown>): void {
  if (Object.hasOwn(environment, HIDES_READS)) return;
  const read = (environment.readSnapshotFile as (path: string) => unknown).bind(environment);
  Object.assign(environment, {
    [HIDES_READS]: true,
    readSnapshotFile: (path: string) => unrecorded(() => read(path)),
  });
}

const HIDES_READS = Symbol();
