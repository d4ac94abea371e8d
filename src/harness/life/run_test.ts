import { flowSupport, loadFlowSupport } from "../../flow/support.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Recording } from "../../record/recording.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { TestResult, TestStatus } from "../../report/report.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import { TraceDriftError, withoutStack } from "../drift_error.ts";
import { mergeOptions, type TestOptions } from "../options/options.ts";
import { type Recorder, testIncludes } from "../recorder.ts";
import type { RunningTest } from "./roster.ts";
import type { Session } from "./session.ts";
import { loadDrift, MATCHED, type Observed, type Verdict } from "./snapshot_check.ts";
import { checkTestRules, hasRules, violationError } from "./test_rules.ts";

const now = performance.now.bind(performance);

/** The test that each open recording belongs to. */
export const testOfRecording: WeakMap<Recording, RunningTest> = new WeakMap();

/** The errors by which tracelock itself fails a test. */
const verdictErrors = new WeakSet<object>();

export function isVerdict(error: unknown): boolean {
  return verdictErrors.has(error as object);
}

export interface TracedRun {
  test: RunningTest;
  /** Absent when the test is traced only because of `all`, or of its parent. */
  options: TestOptions | undefined;
  body(): unknown;
  /** Whether the body gave up part of the way, as with `t.skip()`. */
  wasSkipped?(): boolean;
}

/** Runs a test's body, and throws what it throws or else the verdict on its flow. */
export async function runTest(session: Session, run: TracedRun): Promise<unknown> {
  const { test, body } = run;
  const key = run.options?.name?.normalize() ?? test.key;
  const { pending } = session.tracer?.adapters ?? {};
  if (pending) await pending;
  const scope = run.options?.scope ?? (test.parent?.options ?? session.settings.config).scope;
  if (scope === "effects" && !flowSupport.loaded) await loadFlowSupport();
  const start = now();
  let durationMs = 0;
  const conclude = (status: TestStatus, message: string): Promise<TestResult> =>
    session.conclude(key, durationMs || now() - start, { ...MATCHED, status }, message);

  const outer = { key: test.key, options: test.options, tracing: test.tracing };
  const tracing = { key, isAutomatic: !run.options, isSuperseded: false };
  const recorder = session.blindness
    ? undefined
    : withPristineBuiltins(() => startRecorder(session, run, tracing));
  let value: unknown;
  try {
    value = await (recorder ? recorder.run(body) : body());
  } catch (error) {
    if (!tracing.isSuperseded && !isVerdict(error)) await conclude("failed", messageOf(error));
    throw error;
  } finally {
    Object.assign(test, outer);
  }
  durationMs = now() - start;
  if (tracing.isSuperseded) return value;
  if (run.wasSkipped?.()) {
    session.roster.skip(key);
    return value;
  }
  if (test.hasFailedStep) return conclude("failed", "A step failed.").then(() => value);

  let verdict: Verdict | undefined;
  try {
    verdict = recorder && await judge(session, run, key, recorder);
  } catch (error) {
    session.snapshot!.revisions.delete(key);
    session.roster.hasFailed = true;
    await conclude("error", messageOf(error));
    throw asVerdict(
      error instanceof TracelockError ? withoutStack(() => new TracelockError(error.message)) : error,
    );
  }
  if (!verdict) {
    await conclude("untraced", session.blindness!.message);
    session.blindness!.tell(test.attempt.test ?? run.options);
    return value;
  }
  const result = await session.conclude(key, durationMs, verdict);
  const request = session.settings.environment.run;
  if (request?.observe || request?.isQuiet) return value;
  if (result.status === "violated") throw asVerdict(await violationError(session, result));
  if (result.status === "drifted" || result.status === "missing") {
    throw asVerdict(await driftError(session, result));
  }
  return value;
}

function startRecorder(
  session: Session,
  { test, options }: TracedRun,
  tracing: NonNullable<RunningTest["tracing"]>,
): Recorder {
  // `traced()` inside a test that `all` already traces, as in a bdd suite, takes the entry over.
  const outer = test.tracing;
  if (outer && (outer.isAutomatic || outer.key === tracing.key)) outer.isSuperseded = true;
  const { name: _, ...merged } = mergeOptions(test.parent?.options ?? session.settings.config, options ?? {});
  const recorder = session.tracer!.recorder(merged, {
    stored: session.snapshot!.storedEntry(tracing.key),
    isForRules: hasRules(session, merged),
  });
  Object.assign(test, { key: tracing.key, options: merged, tracing });
  testOfRecording.set(recorder.recording, test);
  session.roster.ran.add(tracing.key);
  return recorder;
}

/** Undefined if the witness shows that the trace is incomplete. */
async function judge(
  session: Session,
  run: TracedRun,
  key: string,
  recorder: Recorder,
): Promise<Verdict | undefined> {
  const { tracer, snapshot, roster, settings: { environment } } = session;
  const options: TestOptions = recorder.options;
  const hasSnapshot = options.snapshot !== false || !!environment.run?.observe;
  let observed!: Observed;
  const matches = withPristineBuiltins(() => {
    roster.claim(key, run.test.attempt);
    checkInclude(session, run.options?.include);
    if (!hasSnapshot) return !!roster.withoutSnapshot.add(key);
    const trace = recorder.trace();
    let shadow: Trace | undefined;
    observed = {
      trace,
      shadow: () => ({ trace: shadow ??= recorder.shadowTrace(trace), sources: tracer!.shadow! }),
    };
    return snapshot!.matches(key, observed);
  });
  const { violations, ...rest } = await checkTestRules(session, recorder.recording, options);
  if (!matches || violations || tracer!.isReadingDue) await tracer!.consultWitness();
  if (session.blindness) return undefined;
  // An earlier attempt of this test may have kept the rules.
  if (violations) snapshot!.revisions.delete(key);
  const failOn = environment.run?.failOn ?? options.failOn;
  const verdict = matches ? MATCHED : await snapshot!.judge(key, observed, failOn, !violations);
  if (!violations) return { ...verdict, ...rest };
  // With no entries, there is nothing for `accept` to take.
  const { entries: _, ...drift } = verdict.changes.length > 0 ? verdict : MATCHED;
  return { ...drift, ...rest, status: "violated", violations };
}

/** Modules get their probes as they load, so one test cannot ask for more than the configuration traces. */
function checkInclude({ tracer }: Session, include: readonly string[] = []): void {
  const traced = include.length > 0
    ? [...tracer!.loader.probed.values()].filter(({ role }) => role === "traced")
    : [];
  const stray = include.find((item) => !traced.map(({ file }) => file).some(testIncludes([item])));
  if (stray === undefined) return;
  throw new TracelockError(
    `The option "include" of this test has "${stray}", which matches no traced module that the test loads. `
      + "Correct it, or add it to \"include\" in setup(): a test can only narrow what the configuration traces.",
  );
}

async function driftError({ messages, settings }: Session, result: TestResult): Promise<TraceDriftError> {
  const { briefDriftMessage, driftMessage } = await loadDrift();
  const { run } = settings.environment;
  return withPristineBuiltins(() => {
    const message = result.status === "drifted"
      ? (run ? briefDriftMessage : driftMessage)(result, messages)
      : `"${printable(result.name)}" has no snapshot yet.${
        run ? "" : ` Record it:\n  ${messages.updateCommand}\n`
      }`;
    return withoutStack(() => new TraceDriftError(message, result.changes));
  });
}

function asVerdict(error: unknown): unknown {
  verdictErrors.add(error as object);
  return error;
}
