import { dirname, join, relative } from "node:path";
import type { CoverageCollector } from "../../coverage/collector.ts";
import { format1Notice, isFirstToTell } from "../../format1/notice.ts";
import { unrecorded } from "../../record/lifecycle.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { TestResult } from "../../report/report.ts";
import type { Reporter } from "../../report/reporter.ts";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { DOC_SAMPLE, pathOfScript } from "../../runtime/script_url.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { digest } from "../../shared/hash.ts";
import { painter } from "../../shared/terminal.ts";
import { snapshotOf, SnapshotStore } from "../../snapshot/store.ts";
import { Blindness, obstacleMessage, warn } from "../blindness.ts";
import { withoutStack } from "../drift_error.ts";
import { baselineOf, type Environment } from "../options/environment.ts";
import { type Config, DEFAULT_LIMITS } from "../options/options.ts";
import { findRoot, relativePath } from "../project.ts";
import type { Tracer } from "../tracer.ts";
import type { MessageSettings } from "./drift.ts";
import { type FileReport, writeFileReport } from "./file_report.ts";
import { printSummary, Results } from "./results.ts";
import { Roster } from "./roster.ts";
import { SnapshotCheck, type Verdict } from "./snapshot_check.ts";
import { findUnusedEntries } from "./unused_entries.ts";

export interface SessionSettings {
  runtime: Runtime;
  environment: Environment;
  config: Config;
  /** The absolute path of the file that called `setup()`. */
  preload: string | undefined;
}

type Settled = Pick<FileReport, "obsolete" | "unchecked" | "removed">;

/** One test file, from `setup()` to its last test. */
export class Session {
  readonly root: string;
  /** The test file, from the root. */
  readonly file: string;
  readonly tracesAll: boolean;
  readonly roster: Roster;
  readonly messages: MessageSettings;
  /** Absent if nothing can be traced here. */
  tracer: Tracer | undefined;
  snapshot: SnapshotCheck | undefined;
  coverage: CoverageCollector | undefined;
  #obstacle: Obstacle | undefined;
  #blindness: Blindness | undefined;
  readonly #results: Results;
  readonly #reporters: Reporter[];
  readonly #updateAllCommand: string;

  constructor(readonly settings: SessionSettings, obstacle: Obstacle | undefined) {
    const { runtime, environment, config, preload } = settings;
    const cwd = runtime.cwd();
    const testFile = pathOfScript(runtime.entry().replace(DOC_SAMPLE, "")) ?? cwd;
    // A documentation sample is named by its line numbers, and is only one of its file's tests.
    const isSample = DOC_SAMPLE.test(runtime.entry());
    this.tracesAll = !isSample && !!(config.all || environment.run?.all);
    const side = environment.run?.side;
    this.root = side?.root ?? findRoot(runtime, dirname(testFile));
    this.file = relativePath(this.root, testFile);
    this.roster = new Roster(isSample || !!environment.run?.partial);
    this.#results = new Results(!!environment.run?.isQuiet);
    const path = snapshotOf(this.file);
    const fromCwd = (path: string): string => relativePath(cwd, path).replace(/^(?!\.\.\/|[A-Z]:)/, "./");
    const preloadPath = fromCwd(preload ?? join(this.root, "tracelock.config.ts"));
    this.#updateAllCommand = runtime.testCommand(preloadPath, "", true);
    this.messages = {
      paint: painter(runtime.hasColors()),
      pathTo: (file) => relative(cwd, join(this.root, file)),
      updateCommand: runtime.testCommand(
        preloadPath,
        fromCwd(testFile),
        true,
      ),
    };
    // Under `tracelock test`, it is the command that runs the reporters.
    this.#reporters = environment.run
      ? []
      : config.reporters?.filter((reporter) => typeof reporter !== "string") ?? [];
    const mayNotWrite = environment.isUpdating && !runtime.may("write", dirname(join(this.root, path)));
    this.#obstacle = obstacle ?? (mayNotWrite ? NO_WRITE : undefined);
    if (this.#obstacle) return;
    const store = new SnapshotStore(
      runtime.files,
      side?.baseline ?? this.root,
      side?.baseline ? baselineOf(this.file) : path,
      config.limits?.bytes ?? DEFAULT_LIMITS.bytes,
    );
    this.snapshot = new SnapshotCheck(
      store,
      environment.isUpdating,
      !!environment.run?.observe && !side?.baseline,
    );
  }

  /** Set once it is known that this file cannot be traced, or not wholly. */
  get blindness(): Blindness | undefined {
    const obstacle = this.#obstacle ?? this.tracer?.obstacle;
    if (!obstacle || this.#blindness) return this.#blindness;
    const { runtime, environment } = this.settings;
    // Where CI cannot be read, a warning might pass unread in CI.
    const isStrict = environment.isStrict || this.settings.preload !== undefined && !runtime.may("env");
    return this.#blindness = new Blindness(obstacleMessage(this.file, obstacle), isStrict);
  }

  /** Notes how a test ended, and tells the reporters. */
  async conclude(
    name: string,
    durationMs: number,
    { entries, subjects, ...verdict }: Verdict,
    message?: string,
  ): Promise<TestResult> {
    const result: TestResult = {
      file: this.file,
      name,
      durationMs,
      ...verdict,
      ...message !== undefined && { message },
    };
    withPristineBuiltins(() =>
      this.#results.note(result, this.settings.environment.run ? { entries, subjects } : {})
    );
    if (this.#reporters.length > 0) await this.#report(result);
    return result;
  }

  /** Runs after the last test. Nothing is written until now, when the witness has seen the whole file. */
  async finish(): Promise<void> {
    const { roster, tracer } = this;
    const isEmpty = this.#results.isEmpty;
    if (!isEmpty || this.coverage) await tracer?.consultWitness();
    const isOutOfReach = isEmpty && this.tracesAll && roster.hasPassedAll && !roster.hasSkipped;
    if (isOutOfReach) this.#obstacle ??= OUT_OF_REACH;
    const blindness = isEmpty && !isOutOfReach ? undefined : this.blindness;
    withPristineBuiltins(() => {
      let settled: Settled = { obsolete: [], unchecked: [], removed: [] };
      let problem = blindness?.message;
      try {
        if (blindness && !blindness.hasTold) blindness.tell(this);
        if (!this.blindness) settled = this.#settleSnapshot();
      } catch (error) {
        problem = messageOf(error);
        throw withoutStack(() => new TracelockError(problem));
      } finally {
        this.#sumUp(settled, problem);
      }
    });
  }

  #settleSnapshot(): Settled {
    const [snapshot, { roster }] = [this.snapshot!, this];
    const { obsolete, unchecked } = findUnusedEntries(
      snapshot.storedKeys,
      roster,
      this.tracer?.testSource ?? "",
    );
    const removes = snapshot.isUpdating && !roster.hasSkipped;
    if (removes) { for (const key of obsolete) snapshot.revisions.set(key, undefined); }
    snapshot.store.write(snapshot.revisions);
    return removes ? { obsolete: [], unchecked, removed: obsolete } : { obsolete, unchecked, removed: [] };
  }

  #sumUp(settled: Settled, problem: string | undefined): void {
    const { runtime, environment: { run } } = this.settings;
    const { root, file } = this;
    const tests = this.#results.list(problem);
    const outdated = this.snapshot?.format1Count ?? 0;
    if (!run) {
      const { folder } = this.tracer?.loader.cache ?? {};
      if (outdated > 0 && (!runtime.may("write", folder!) || isFirstToTell(runtime, folder!))) {
        warn(`tracelock: ${format1Notice(this.#updateAllCommand)}`);
      }
      return printSummary(this.messages.pathTo(snapshotOf(file)), { tests, ...settled });
    }
    const sources = tests.some(({ after }) => after) ? this.#sourceDigests() : {};
    const coverage = this.coverage?.finish([...this.tracer?.loader.probed.values() ?? []]);
    writeFileReport(runtime.files, run.folder, {
      root,
      file,
      tests,
      ...settled,
      outdated,
      problem,
      sources,
      coverage,
    });
  }

  #sourceDigests(): Record<string, string> {
    const { files } = this.settings.runtime;
    const local = [...this.tracer?.loader.probed.values() ?? []].filter(({ file }) =>
      !file.startsWith("npm:")
    );
    return Object.fromEntries(
      local.map(({ path }) => [relativePath(this.root, path), digest(files.read(path) ?? "")]),
    );
  }

  async #report(result: TestResult): Promise<void> {
    // A reporter is project code that was loaded before the hook, and must not be taken for an escape.
    await this.tracer?.consultWitness();
    for (const [index, reporter] of this.#reporters.entries()) {
      try {
        await unrecorded(() => reporter.onTest?.(result));
      } catch (error) {
        const name = reporter.name ? `"${reporter.name}"` : `at index ${index}`;
        warn(`tracelock: the reporter ${name} threw: ${messageOf(error)}`);
      }
    }
    await this.tracer?.consultWitness(true);
  }
}

const NO_WRITE: Obstacle = {
  cause: "an update needs the permission to write snapshots",
  remedy: "Add --allow-write to the command, or use -A.",
};

const OUT_OF_REACH: Obstacle = {
  cause: "`all` is on, but its tests are declared where it cannot wrap them",
  remedy: "Import `test` or `it` from \"node:test\" in the test file itself, or wrap each test in traced().",
};
