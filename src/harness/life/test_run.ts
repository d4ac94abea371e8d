import { flowSupport } from "../../flow/support.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { siteTables } from "../../record/sites.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { TestResult } from "../../report/report.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import { TraceDriftError, withoutStack } from "../drift_error.ts";
import { loadLater } from "../loading/on_demand.ts";
import { type Recorder, testIncludes } from "../machinery/recorder.ts";
import { mergeOptions, type TestOptions } from "../options/options.ts";
import { type Judgement, reasonOf, type RunningTest, type Take } from "./running.ts";
import type { Session } from "./session.ts";
import { MATCHED, type Observed, type Verdict, withViolations } from "./snapshot_check.ts";
import { checkTestRules, hasRules, violationError } from "./test_rules.ts";

const now = performance.now.bind(performance);

export interface TracedRun {
  test: RunningTest;
  /** Absent when the test is traced only because of `all`, or of its parent. */
  options: TestOptions | undefined;
  body(): unknown;
  /** Whether the body gave up part of the way, as with `t.skip()`. */
  wasSkipped?(): boolean;
}

/** Runs a test's body, and throws what it throws or else, unless that is postponed, the verdict on its flow. */
export async function runTest(session: Session, run: TracedRun): Promise<unknown> {
  const { test, body } = run;
  const { pending } = session.machinery?.adapters ?? {};
  if (pending) await pending;
  const inherited = test.parent?.take?.options ?? session.settings.config;
  if ((run.options?.scope ?? inherited.scope) === "effects" && !flowSupport.loaded) {
    await loadLater("flow/mod");
  }

  const take = withPristineBuiltins(() => startTake(session, run, inherited));
  let value: unknown;
  try {
    value = await (take.recorder ? take.recorder.run(body) : body());
  } catch (error) {
    if (!session.isVerdict(error)) take.thrown = reasonOf(error);
    take.recorder = undefined;
    throw error;
  } finally {
    take.durationMs = now() - take.startedAt;
  }
  if (!take.isVoid && run.wasSkipped?.()) {
    session.roster.skip(take.key);
    take.isVoid = true;
  }
  if (take.isVoid) return value;
  const judgement = (): Promise<void> => judge(session, run, take);
  if (test.postpone) test.postpone(judgement);
  else await judgement();
  return value;
}

/** Runs postponed judgements, and throws their verdicts as one. */
export async function judgeAll(session: Session, judgements: Judgement[]): Promise<void> {
  const errors: unknown[] = [];
  for (let i = 0; i < judgements.length; i++) {
    await judgements[i]!().catch((error) => errors[errors.length] = error);
  }
  judgements.length = 0;
  if (errors.length === 0) return;
  if (errors.length === 1) throw errors[0];
  const message = errors.map(messageOf).join("\n");
  throw session.asVerdict(withoutStack(() =>
    errors.every((error) => error instanceof TraceDriftError)
      ? new TraceDriftError(message, errors.flatMap(({ changes }) => changes))
      : new TracelockError(message)
  ));
}

function startTake(session: Session, { test, options: own }: TracedRun, inherited: TestOptions): Take {
  const key = own?.name?.normalize() ?? test.key;
  // `traced()` inside a test that `all` already traces, as in a bdd suite, takes the entry over.
  const outer = test.take;
  if (outer && (outer.isAutomatic || outer.key === key)) outer.isVoid = true;
  const { name: _, ...options } = mergeOptions(inherited, own ?? {});
  const recorder = session.blindness ? undefined : session.machinery!.recorder(options, {
    stored: session.snapshot!.storedEntry(key),
    revision: session.snapshot!.revisionFor(key),
    isForRules: hasRules(session, options),
  });
  if (recorder) session.roster.testOfRecording.set(recorder.recording, test);
  session.roster.ran.add(key);
  const take = { key, options, isAutomatic: !own, isVoid: false, recorder, startedAt: now() };
  test.takes.push(take);
  return take;
}

async function judge(session: Session, run: TracedRun, take: Take): Promise<void> {
  const { key, recorder } = take;
  take.recorder = undefined;
  if (run.test.failure !== undefined) return;
  try {
    const verdict = recorder && await compare(session, run, key, recorder);
    take.verdict = verdict ?? { ...MATCHED, status: "untraced", message: session.blindness!.message };
    if (!verdict) return session.blindness!.tell(run.test.attempt.identity ?? run.options);
  } catch (error) {
    take.verdict ??= { ...MATCHED, status: "error", message: messageOf(error) };
    throw session.asVerdict(
      error instanceof TracelockError ? withoutStack(() => new TracelockError(error.message)) : error,
    );
  }
  const request = session.settings.environment.run;
  if (request?.observe || request?.isQuiet) return;
  // What an earlier attempt was refused for stands, or a retry would wash it out.
  const refusal = await refusalOf(session, session.resultOf(take, take.verdict)) ?? session.refusals.get(key);
  if (!refusal) return;
  session.refusals.set(key, refusal);
  throw session.asVerdict(refusal);
}

function refusalOf(session: Session, result: TestResult): Promise<Error> | undefined {
  if (result.status === "violated") return violationError(session, result);
  return result.status === "drifted" || result.status === "missing" ? driftError(session, result) : undefined;
}

/** Undefined if the witness shows that the trace is incomplete. */
async function compare(
  session: Session,
  run: TracedRun,
  key: string,
  recorder: Recorder,
): Promise<Verdict | undefined> {
  const { machinery, snapshot, roster, settings: { environment } } = session;
  const options: TestOptions = recorder.options;
  const hasSnapshot = options.snapshot !== false || !!environment.run?.observe;
  let observed!: Observed;
  const matches = withPristineBuiltins(() => {
    roster.claim(key, run.test.attempt);
    checkInclude(run.options?.include);
    if (!hasSnapshot) return !!roster.withoutSnapshot.add(key);
    const trace = recorder.trace();
    let shadow: Trace | undefined;
    observed = {
      trace,
      revision: recorder.recording.options.revision,
      shadow: () => ({ trace: shadow ??= recorder.shadowTrace(trace), sources: machinery!.shadow! }),
    };
    return snapshot!.matches(key, observed);
  });
  const { violations, ...rest } = await checkTestRules(session, recorder.recording, options);
  const isUnwitnessed = !matches && !violations && session.mayPutOffReading();
  if (!matches && !isUnwitnessed || violations || machinery!.isReadingDue) await machinery!.consultWitness();
  if (session.blindness) return undefined;
  const failOn = environment.run?.failOn ?? options.failOn;
  const verdict = matches ? MATCHED : await snapshot!.judge(key, observed, failOn, !violations);
  return violations
    ? withViolations({ ...verdict, ...rest }, violations)
    : { ...verdict, ...rest, isUnwitnessed };
}

/** Modules get their probes as they load, so one test cannot ask for more than the configuration traces. */
function checkInclude(include: readonly string[] = []): void {
  const traced = include.length > 0 ? siteTables.filter(({ role }) => role === "traced") : [];
  const stray = include.find((item) => !traced.map(({ file }) => file).some(testIncludes([item])));
  if (stray === undefined) return;
  throw new TracelockError(
    `The option "include" of this test has "${stray}", which matches no traced module that the test loads. `
      + "Correct it, or add it to \"include\" in setup(): a test can only narrow what the configuration traces.",
  );
}

async function driftError({ messages, settings }: Session, result: TestResult): Promise<TraceDriftError> {
  const { briefDriftMessage, driftMessage } = await loadLater("harness/life/drift");
  const { run, isUpdating } = settings.environment;
  return withPristineBuiltins(() => {
    const message = isUpdating && result.status === "drifted"
      ? `The attempts of "${
        printable(result.name)
      }" had different flows, so none is stored. In a later one, ${printable(result.changes[0]!.summary)}.`
      : result.status === "drifted"
      ? (run ? briefDriftMessage : driftMessage)(result, messages)
      : `"${printable(result.name)}" has no snapshot yet.${
        run ? "" : ` Record it:\n  ${messages.updateCommand}\n`
      }`;
    return withoutStack(() => new TraceDriftError(message, result.changes));
  });
}
