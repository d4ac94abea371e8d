import { dirname, join, relative } from "node:path";
import type { CoverageCollector } from "../coverage/collector.ts";
import { unrecorded } from "../record/lifecycle.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import type { Obstacle, Runtime } from "../runtime/runtime.ts";
import { messageOf, TracelockError } from "../shared/error.ts";
import { digest } from "../shared/hash.ts";
import { counted, painter, printable } from "../shared/terminal.ts";
import { snapshotOf, SnapshotStore } from "../snapshot/store.ts";
import { Blindness, obstacleMessage, warn } from "./blindness.ts";
import type { MessageSettings } from "./drift.ts";
import { withoutStack } from "./drift_error.ts";
import type { Environment } from "./environment.ts";
import { packEntry, type ReportedTest, writeFileReport } from "./file_report.ts";
import { Ledger } from "./ledger.ts";
import { type Config, DEFAULT_LIMITS } from "./options.ts";
import { findRoot, relativePath } from "./project.ts";
import type { Reporter, TestResult } from "./reporter.ts";
import type { Tracer } from "./tracer.ts";
import { findUnusedEntries, type UnusedEntries } from "./unused_entries.ts";
import { type Verdict, Verdicts } from "./verdicts.ts";

export interface SessionSettings {
  runtime: Runtime;
  environment: Environment;
  config: Config;
  /** The absolute path of the test file. */
  testFile: string;
  /** The absolute path of the file that called `setup()`. */
  preload: string | undefined;
}

/** One test file, from `setup()` to its last test. */
export class Session {
  readonly root: string;
  /** The test file, from the root. */
  readonly file: string;
  readonly ledger: Ledger;
  readonly messages: MessageSettings;
  /** Absent if nothing can be traced here. */
  tracer: Tracer | undefined;
  verdicts: Verdicts | undefined;
  coverage: CoverageCollector | undefined;
  #obstacle: Obstacle | undefined;
  #blindness: Blindness | undefined;
  readonly #results = new Map<string, ReportedTest>();
  readonly #reporters: Reporter[];

  constructor(readonly settings: SessionSettings, obstacle: Obstacle | undefined) {
    const { runtime, environment, config, testFile, preload } = settings;
    const cwd = runtime.cwd();
    this.root = findRoot(runtime, dirname(testFile));
    this.file = relativePath(this.root, testFile);
    this.ledger = new Ledger(environment.run?.partial ?? false);
    const snapshot = snapshotOf(this.file);
    const fromCwd = (path: string): string => relativePath(cwd, path).replace(/^(?!\.\.\/|[A-Z]:)/, "./");
    this.messages = {
      paint: painter(runtime.hasColors()),
      pathTo: (file) => relative(cwd, join(this.root, file)),
      updateCommand: runtime.testCommand(
        fromCwd(preload ?? join(this.root, "tracelock.config.ts")),
        fromCwd(testFile),
        true,
      ),
    };
    // Under `tracelock test`, it is the command that runs the reporters.
    this.#reporters = environment.run
      ? []
      : config.reporters?.filter((reporter) => typeof reporter !== "string") ?? [];
    const mayNotWrite = environment.isUpdating && !runtime.may("write", dirname(join(this.root, snapshot)));
    this.#obstacle = obstacle ?? (mayNotWrite ? NO_WRITE : undefined);
    if (this.#obstacle) return;
    const store = new SnapshotStore(
      runtime.files,
      this.root,
      snapshot,
      config.limits?.bytes ?? DEFAULT_LIMITS.bytes,
    );
    this.verdicts = new Verdicts(store, environment.isUpdating, environment.run?.observe ?? false);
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
    { entries, ...verdict }: Verdict,
    message?: string,
  ): Promise<TestResult> {
    const result: TestResult = {
      file: this.file,
      name,
      durationMs,
      ...verdict,
      ...message !== undefined && { message },
    };
    const packed = this.settings.environment.run ? entries : undefined;
    withPristineBuiltins(() => {
      // A repeat that matches what was just recorded leaves that as the news.
      const earlier = this.#results.get(name)?.status;
      if (result.status === "matched" && (earlier === "recorded" || earlier === "updated")) return;
      this.#results.set(name, {
        ...result,
        before: packed?.before && packEntry(packed.before),
        after: packed && packEntry(packed.after),
      });
    });
    if (this.#reporters.length > 0) await this.#report(result);
    return result;
  }

  /** Runs after the last test. Nothing is written until now, when the witness has seen the whole file. */
  async finish(): Promise<void> {
    const { tracer, verdicts, ledger } = this;
    if (this.#results.size > 0 || this.coverage) await tracer?.consultWitness();
    const blindness = this.#results.size > 0 ? this.blindness : undefined;
    let failure: unknown;
    let unused: UnusedEntries = { obsolete: [], unchecked: [] };
    let removed: string[] = [];
    withPristineBuiltins(() => {
      try {
        if (blindness && !blindness.hasTold) blindness.tell(this);
        if (this.blindness || !verdicts || !tracer) return;
        unused = findUnusedEntries(verdicts.storedKeys, ledger, tracer.testSource);
        const removable = verdicts.isUpdating && !ledger.hasSkipped ? unused.obsolete : [];
        for (const key of removable) verdicts.revisions.set(key, undefined);
        verdicts.store.write(verdicts.revisions);
        removed = removable;
      } catch (error) {
        failure = error;
      } finally {
        const problem = blindness?.message ?? (failure === undefined ? undefined : messageOf(failure));
        if (removed.length > 0) unused = { ...unused, obsolete: [] };
        this.#sumUp(unused, removed, problem);
      }
    });
    if (failure) throw withoutStack(() => new TracelockError(messageOf(failure)));
  }

  #sumUp(unused: UnusedEntries, removed: string[], problem: string | undefined): void {
    const { runtime, environment: { run } } = this.settings;
    const { root, file } = this;
    const tests = [...this.#results.values()].map((test): ReportedTest => {
      const isVoid = problem !== undefined && (test.status === "recorded" || test.status === "updated");
      return isVoid ? { ...test, status: "error", message: problem } : test;
    });
    if (run) {
      const sources = tests.some(({ after }) => after) ? this.#sourceDigests() : {};
      const coverage = this.coverage?.finish([...this.tracer?.loader.probed.values() ?? []]);
      return writeFileReport(runtime.files, run.folder, {
        root,
        file,
        tests,
        ...unused,
        removed,
        problem,
        sources,
        coverage,
      });
    }
    const snapshot = printable(this.messages.pathTo(snapshotOf(file)));
    const count = (status: string): number => tests.filter((test) => test.status === status).length;
    const done = Object.entries({
      recorded: count("recorded"),
      updated: count("updated"),
      removed: removed.length,
    })
      .filter(([, count]) => count > 0).map(([verb, count]) => `${count} ${verb}`);
    if (done.length > 0) warn(`tracelock: ${done.join(", ")} in ${snapshot}`);
    if (unused.unchecked.length === 0) return;
    warn(
      `Warning: ${
        counted(unused.unchecked.length, "test")
      } with an entry in ${snapshot} ran untraced, such as `
        + `"${
          printable(unused.unchecked[0]!)
        }".\nUse traced() or \`all: true\` again, or drop the entries with `
        + "`tracelock prune --untraced`.",
    );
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
        warn(
          `tracelock: the reporter ${reporter.name ? `"${reporter.name}"` : `at index ${index}`} threw: ${
            messageOf(error)
          }`,
        );
      }
    }
    await this.tracer?.consultWitness(true);
  }
}

const NO_WRITE: Obstacle = {
  cause: "an update needs the permission to write snapshots",
  remedy: "Add --allow-write to the command, or use -A.",
};
