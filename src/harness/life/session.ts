import { join } from "node:path";
import type { CoverageCollector } from "../../coverage/collector.ts";
import type { FileFindings } from "../../notices/finding.ts";
import { unrecorded } from "../../record/lifecycle.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { watchPromises } from "../../record/promises.ts";
import { siteTables } from "../../record/sites.ts";
import type { TestResult } from "../../report/report.ts";
import type { Reporter } from "../../report/reporter.ts";
import type { Obstacle } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { digest } from "../../shared/hash.ts";
import { printable } from "../../shared/terminal.ts";
import { snapshotOf } from "../../snapshot/place.ts";
import type { Recorded } from "../api/record.ts";
import { withoutStack } from "../drift_error.ts";
import { matcherOf } from "../loading/module_filter.ts";
import { loadAdapters, loadLater, loadNow } from "../loading/on_demand.ts";
import { Blindness, obstacleMessage, warn } from "../machinery/blindness.ts";
import { following } from "../machinery/follower.ts";
import type { Machinery } from "../machinery/machinery.ts";
import type { TestOptions, TraceOptions } from "../options/options.ts";
import { relativePath } from "../project.ts";
import type { TestBody } from "../runners/runner.ts";
import type { MessageSettings } from "./drift.ts";
import { findingsOfFile, printNotices } from "./file_notices.ts";
import { type FileReport, writeFileReport } from "./file_report.ts";
import { LateRules } from "./late_rules.ts";
import { isFirstInRun } from "./once_a_run.ts";
import { outdatedNotice } from "./outdated_notice.ts";
import { recordRun } from "./record_run.ts";
import { printSummary, Results } from "./results.ts";
import { Roster } from "./roster.ts";
import type { Attempt, RunningTest, Take } from "./running.ts";
import { MATCHED, type SnapshotCheck, type Verdict } from "./snapshot_check.ts";
import { type OpenedFile, openTestFile, type SessionSettings } from "./test_file.ts";
import { findUnusedEntries, type UnusedEntries } from "./unused_entries.ts";

type Settled = UnusedEntries & Pick<FileReport, "removed">;

const now = performance.now.bind(performance);

/** One test file, from `setup()` to its last test. */
export class Session {
  readonly root: string;
  /** The test file, from the root. */
  readonly file: string;
  readonly tracesAll: boolean;
  readonly roster: Roster;
  readonly messages: MessageSettings;
  /** Absent if nothing can be traced here. */
  readonly snapshot: SnapshotCheck | undefined;
  /** What each function that `traced()` returned was made from. */
  readonly wrapped: WeakMap<object, { body: TestBody; options: TestOptions }> = new WeakMap();
  /** The error that each entry's test was failed with, for its later attempts. */
  readonly refusals: Map<string, Error> = new Map();
  #obstacle: Obstacle | undefined;
  #blindness: Blindness | undefined;
  #mismatches = 0;
  readonly #unwitnessed: Take[] = [];
  /** The configuration, and those of each traced test so far. */
  readonly #options: TestOptions[];
  #hasToldOfTimeout = false;
  #warmUp: Promise<unknown> | undefined;
  readonly #verdictErrors = new Set<unknown>();
  readonly #lateRules = new LateRules();
  readonly #results = new Results();
  readonly #reporters: Reporter[];
  readonly #updateAllCommand: string;

  /** Starts to trace, as far as that is possible, and to follow the runner. */
  static async start(settings: SessionSettings, startMachinery: typeof Machinery.start): Promise<Session> {
    const { runtime, runner, environment, config, preload, place: { root } } = settings;
    const opened = openTestFile(settings);
    const { snapshot } = opened;
    const coverage = snapshot && environment.run?.coverage
      ? new (await import("../../coverage/collector.ts")).CoverageCollector()
      : undefined;
    const machinery = snapshot && await startMachinery({
      runtime,
      root,
      config,
      preload,
      testFile: pathOfScript(runtime.entry()),
      nodeTest: (body) => runner.wrapNodeTest(session, body),
      onCoverage: coverage?.add.bind(coverage),
      functionsRun: environment.run?.side
        && new (await import("../../coverage/functions_run.ts")).FunctionsRun(),
      shadow: snapshot.hasFormat1 ? (await import("../../format1/recorder/mod.ts")).format1Shadow : undefined,
    });
    const session: Session = new Session(settings, opened, machinery, coverage);
    runner.follow(session);
    return session;
  }

  private constructor(
    readonly settings: SessionSettings,
    opened: OpenedFile,
    readonly machinery: Machinery | undefined,
    readonly coverage: CoverageCollector | undefined,
  ) {
    const { environment, config, place } = settings;
    this.#options = [config];
    this.root = place.root;
    this.file = place.file;
    this.tracesAll = opened.tracesAll;
    this.roster = new Roster(opened.isPartial);
    this.messages = opened.messages;
    this.snapshot = opened.snapshot;
    this.#obstacle = opened.obstacle;
    this.#updateAllCommand = opened.updateAllCommand;
    // Under `tracelock test`, it is the command that runs the reporters.
    this.#reporters = environment.run
      ? []
      : config.reporters?.filter((reporter) => typeof reporter !== "string") ?? [];
  }

  /** Set once it is known that this file cannot be traced, or not wholly. */
  get blindness(): Blindness | undefined {
    const obstacle = this.#obstacle ?? this.machinery?.obstacle;
    if (!obstacle || this.#blindness) return this.#blindness;
    const { runtime, environment } = this.settings;
    // Where CI cannot be read, a warning might pass unread in CI.
    const isStrict = environment.isStrict || this.settings.preload !== undefined && !runtime.may("env");
    return this.#blindness = new Blindness(obstacleMessage(this.file, obstacle), isStrict);
  }

  /**
   * Whether a test that does not match may be judged with no reading of the witness, as one for each of thousands would
   * be quadratic. It may where nothing comes of the verdict before the file's last reading.
   */
  mayPutOffReading(): boolean {
    const { run, isUpdating } = this.settings.environment;
    return ++this.#mismatches > PROMPT_READINGS && !!(isUpdating || run?.isQuiet || run?.observe);
  }

  /** `traced()` has made a function from a body. */
  noteWrapper(wrapper: TestBody, body: TestBody, options: TestOptions): void {
    // Loads the glob matcher now, since the test may run with no permission to.
    if (this.machinery) matcherOf(options.include ?? options.exclude);
    this.wrapped.set(wrapper, { body, options });
  }

  record<T>(fn: () => T, options: TraceOptions): Promise<Recorded<Awaited<T>>> {
    return recordRun(this, fn, options);
  }

  /** Marks an error as one by which tracelock itself fails a test. */
  asVerdict(error: unknown): unknown {
    this.roster.hasFailed = true;
    this.#verdictErrors.add(error);
    return error;
  }

  isVerdict(error: unknown): boolean {
    return this.#verdictErrors.has(error);
  }

  /** Loads now what would be loaded on demand, in the time of a test that has a deadline. */
  async warmUp(): Promise<void> {
    if (!this.machinery) return;
    await (this.#warmUp ??= withPristineBuiltins(() => {
      watchPromises();
      loadNow("instrument/instrument");
      loadAdapters();
      return loadLater("flow/mod");
    }));
    await this.machinery.adapters.pending;
  }

  /** The probes cannot be taken out of a test's time, so they may be why it ran out. Says so once. */
  noteTimeout({ takes, ownKey }: RunningTest): void {
    if (takes.length === 0 || !this.machinery || this.#hasToldOfTimeout) return;
    this.#hasToldOfTimeout = true;
    warn(
      `Warning: "${printable(ownKey)}" timed out while it was traced, and probes take time. `
        + "If it passes with TRACELOCK=off, raise its timeout or `exclude` its busiest modules.",
    );
  }

  resultOf(take: Take, whole: Verdict): TestResult {
    const { entries: _, subjects: __, isUnwitnessed: ___, checkRulesAgain: ____, ...verdict } = whole;
    return {
      file: this.file,
      name: take.key,
      durationMs: take.durationMs ?? now() - take.startedAt,
      ...verdict,
    };
  }

  /** The runner has failed a test before its body could run. */
  failUnstarted(key: string, message: string): void {
    const test = this.roster.startUnlisted(key, undefined);
    test.fail(message);
    this.noteUnstarted(test);
  }

  /** Gives such a test a result, if it would have been traced. */
  noteUnstarted(test: RunningTest): void {
    const key = test.ownKey;
    if (!this.tracesAll && !this.snapshot?.storedEntry(key)) return;
    test.takes.push({
      key,
      options: {},
      isAutomatic: true,
      isVoid: false,
      recorder: undefined,
      startedAt: now(),
    });
  }

  /**
   * The runner has had its last word on the tests so far. Only now do their verdicts count, and get reported.
   *
   * @param attempt Only on this one, where others may still be running.
   */
  async settle(attempt?: Attempt): Promise<void> {
    const results = withPristineBuiltins(() =>
      this.roster.settle(attempt).flatMap(({ takes, failure }) =>
        takes.filter(({ isVoid }) => !isVoid).flatMap((take) => {
          take.recorder?.stop();
          const message = take.thrown ?? failure ?? (take.durationMs === undefined ? UNFINISHED : undefined);
          const verdict = message === undefined
            ? take.verdict
            : { ...MATCHED, status: "failed" as const, message };
          return verdict ? [this.#note(take, verdict)] : [];
        })
      )
    );
    if (this.#reporters.length === 0) return;
    for (let i = 0; i < results.length; i++) await this.#report(results[i]!);
  }

  /** Runs after the last test. Nothing is written until now, when the witness has seen the whole file. */
  async finish(): Promise<void> {
    await this.settle();
    const lateViolation = await this.#lateRules.decide(this, (take, verdict) => {
      this.#results.forget(take.key);
      this.#note(take, verdict);
    });
    following.follower?.removeFiles();
    const { roster, machinery, snapshot } = this;
    const isEmpty = this.#results.isEmpty;
    if (!isEmpty || this.coverage) await machinery?.consultWitness();
    const isOutOfReach = isEmpty && this.tracesAll && roster.hasPassedAll && !roster.hasSkipped;
    if (isOutOfReach) this.#obstacle ??= OUT_OF_REACH;
    const blindness = isEmpty && !isOutOfReach ? undefined : this.blindness;
    const unused = !this.blindness
      && await findUnusedEntries(
        snapshot!.storedKeys,
        roster,
        () => this.settings.runner.testSource?.() ?? machinery!.testSource,
      );
    const findings = machinery
      && await findingsOfFile(machinery, this.#options, this.settings.environment.run);
    withPristineBuiltins(() => {
      let settled: Settled = { obsolete: [], unchecked: [], removed: [] };
      let problem = blindness?.message;
      for (const take of blindness ? this.#unwitnessed : []) {
        this.#results.note(this.resultOf(take, { ...MATCHED, status: "untraced", message: problem! }), {});
      }
      try {
        if (blindness && !blindness.hasTold) blindness.tell(this);
        if (unused) settled = this.#writeSnapshot(unused);
      } catch (error) {
        problem = messageOf(error);
        throw withoutStack(() => new TracelockError(problem));
      } finally {
        this.#sumUp(settled, problem, findings);
      }
    });
    if (lateViolation) throw lateViolation;
  }

  #note(take: Take, verdict: Verdict): TestResult {
    const result = this.resultOf(take, verdict);
    this.#options.push(take.options);
    this.snapshot?.settle(take.key, verdict);
    this.#results.note(result, this.settings.environment.run ? verdict : {});
    this.#lateRules.note(take, verdict);
    if (verdict.isUnwitnessed) this.#unwitnessed.push(take);
    return result;
  }

  #writeSnapshot(unused: UnusedEntries): Settled {
    const removes = this.snapshot!.isUpdating && !this.roster.hasSkipped;
    this.snapshot!.write(removes ? unused.obsolete : []);
    return removes ? { ...unused, obsolete: [], removed: unused.obsolete } : { ...unused, removed: [] };
  }

  #sumUp(settled: Settled, problem: string | undefined, findings: FileFindings | undefined): void {
    const { runtime, environment: { run, isUpdating } } = this.settings;
    const { root, file } = this;
    const tests = this.#results.list(problem);
    const outdated = this.snapshot?.outdatedCount ?? 0;
    if (!run) {
      const { folder } = this.machinery?.loader.cache ?? {};
      if (outdated > 0 && isFirstInRun(runtime, folder!, "outdated")) {
        warn(`tracelock: ${outdatedNotice(this.#updateAllCommand)}`);
      }
      if (findings) printNotices(this.machinery!, findings);
      return printSummary(this.messages.pathTo(snapshotOf(file)), { tests, ...settled }, isUpdating);
    }
    const sources = tests.some(({ after }) => after) ? this.#sourceDigests() : {};
    const coverage = this.coverage?.finish([...this.machinery?.loader.probed.values() ?? []]);
    writeFileReport(runtime.files, run.folder, {
      root,
      file,
      tests,
      ...settled,
      isUpdate: isUpdating,
      outdated,
      findings,
      skipped: run.side && { keys: [...this.roster.skipped], hasOnly: this.roster.hasOnly },
      functionsRun: this.machinery?.listFunctionsRun(),
      problem,
      sources,
      coverage,
    });
  }

  #sourceDigests(): Record<string, string> {
    const { files } = this.settings.runtime;
    // The tables also have the modules that only a worker or a child process has loaded.
    const paths = siteTables.flatMap(({ file }) =>
      file.startsWith("npm:") || file.includes("<") ? [] : join(this.root, file)
    );
    return Object.fromEntries(
      [...new Set(paths)].map((path) => [relativePath(this.root, path), digest(files.read(path) ?? "")]),
    );
  }

  async #report(result: TestResult): Promise<void> {
    // A reporter is project code that was loaded before the hook, and must not be taken for an escape.
    await this.machinery?.consultWitness();
    for (const [index, reporter] of this.#reporters.entries()) {
      try {
        await unrecorded(() => reporter.onTest?.(result));
      } catch (error) {
        const name = reporter.name ? `"${reporter.name}"` : `at index ${index}`;
        warn(`tracelock: the reporter ${name} threw: ${messageOf(error)}`);
      }
    }
    await this.machinery?.consultWitness(true);
  }
}

/** So many tests of a file that do not match learn at once if they could not be traced. */
const PROMPT_READINGS = 10;

const UNFINISHED = "The test had not ended when the runner went on.";

const OUT_OF_REACH: Obstacle = {
  cause: "`all` is on, but its tests are declared where it cannot wrap them",
  remedy: "Import `test` or `it` from \"node:test\" in the test file itself, or wrap each test in traced().",
};
