// The workers and child processes that this thread has started, and the tests that they work for.

import { sideTable } from "../../flow/links.ts";
import type { Follower } from "../../harness/machinery/follower.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import type { Recorder } from "../../harness/machinery/recorder.ts";
import { detached } from "../../record/context.ts";
import { servedElsewhere } from "../../record/effects/requests.ts";
import { currentRecording } from "../../record/handovers.ts";
import { border, fallback } from "../../record/placement.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Frame, Recording } from "../../record/recording.ts";
import { isRevised, type Revised } from "../../record/revisions.ts";
import { aside, block, now, setTimeout } from "../aside.ts";
import { here } from "../here.ts";
import { type Briefing, type RequestLine, START_UP, type UnitOptions } from "../protocol.ts";
import type { Starter } from "./first_module.ts";
import { graft, Turns } from "./graft.ts";
import { LibraryWorkers } from "./library_workers.ts";
import { isSettled, outcomeOf } from "./outcome.ts";
import { warnOnce, withoutPaths } from "./reasons.ts";
import type { Script } from "./script.ts";
import { type End, Side, type Work } from "./side.ts";
import { TempFolder } from "./temp_folder.ts";
import { levelOfEffect, unitOptions } from "./unit_options.ts";

/** How long a side may take to load tracelock, and then to come to rest once a test has ended. */
const BOOT_PATIENCE_MS = 30_000;
const PATIENCE_MS = 3_000;
const POLL_MS = 2;

/** What is kept for one recording. */
interface Test {
  recorder?: Recorder;
  works: Work[];
  /** By script. */
  pools: Map<string, Set<Side>>;
  hasWaited: boolean;
}

export class Sides implements Follower {
  readonly libraryWorkers: LibraryWorkers;
  /** Those that have not ended, or that some test has yet to show. */
  readonly #sides = new Set<Side>();
  readonly #testOf = sideTable<Test>(() => ({ works: [], pools: new Map(), hasWaited: false }));
  readonly #folder: TempFolder;

  constructor(readonly machinery: Machinery) {
    this.libraryWorkers = new LibraryWorkers(machinery);
    this.#folder = new TempFolder(machinery, () => this.removeFiles());
    border.onSend = ({ recording, extra }, { method, target }) =>
      this.#expectRequests(recording, extra?.level ?? 0, `${method} ${target}`);
  }

  /** Runs `plan`, which prepares a side. What it cannot make sense of is for the runtime to refuse. */
  planned<T>(plan: () => T): T | undefined {
    try {
      return aside(plan);
    } catch {
      return undefined;
    }
  }

  /** Whether the running test is recorded with a change. Outside any test, the latest revision holds. */
  isRevisedNow(change: Revised): boolean {
    const recording = currentRecording();
    return !recording || recording.closed || isRevised(recording, change);
  }

  /** A side that runs untouched. */
  untraced(kind: Side["kind"], script: Pick<Script, "file" | "isResolved">, reason: string): Side {
    const side = new Side(kind, script.file, undefined, () => {});
    side.isResolved = !!script.isResolved;
    side.untraced = reason;
    return side;
  }

  /** Writes the files for a side that is about to start. It is to run `files.first` first, if it has any. */
  prepare(kind: Briefing["kind"], script: Script, starter: Starter, lent: object[] = []): Side {
    const family = kind === "process" ? kind : "worker";
    try {
      const files = this.#folder.write(script, starter, { kind, lent, options: this.optionsNow() });
      const side = new Side(family, script.file, files, (...request) => this.#onRequest(...request));
      side.isResolved = !!script.isResolved;
      this.#sides.add(side);
      const recording = currentRecording();
      if (recording) this.#expectRequests(recording, 0, undefined, [side]);
      return side;
    } catch (error) {
      const { code, message } = error as { code?: string; message: string };
      return this.untraced(family, script, code ? `the temporary folder gives ${code}` : message);
    }
  }

  /** The sides with the script of this work's that do any for its test. More than one are a pool. */
  poolOf({ side: { script }, frame }: Work): ReadonlySet<Side> {
    return this.#testOf(frame.recording).pools.get(script)!;
  }

  /** Has a unit's work stand under an effect, if that is being recorded. */
  assign(side: Side, unit: number, frame: Frame | undefined, isBeside: boolean): void {
    if (!frame || frame.recording.closed || !side.isShownIn(frame.recording)) return;
    const { recording } = frame;
    const work = { side, unit, frame, isBeside, versions: [], heard: 0 };
    withPristineBuiltins(() => {
      side.works.set(unit, work);
      const { works, pools } = this.#testOf(recording);
      works.push(work);
      pools.set(side.script, (pools.get(side.script) ?? new Set()).add(side));
    });
    recording.attach(frame);
  }

  /** What a side is to record for the running code. Undefined outside any test. */
  optionsNow(): UnitOptions | undefined {
    const recording = currentRecording() ?? fallback.ambient?.frame.recording;
    const recorder = recording && !recording.closed ? this.#testOf(recording).recorder : undefined;
    return recorder && unitOptions(recorder, levelOfEffect());
  }

  /**
   * A pool may be stopped before one of its members has had any work, or has even started. That one is waited for,
   * or else its start-up would be shown on one run and not on the next.
   */
  beforeStop(side: Side): void {
    const startUp = side.works.get(START_UP);
    const siblings = side.isLive && startUp ? [...this.poolOf(startUp)] : [];
    if (!isAtWork(siblings)) return;
    for (const sibling of siblings) sibling.read();
    if (!siblings.some(({ isReady }) => isReady)) return;
    const isOver = (): boolean => (side.read(), side.isReady || side.hasClosed || !side.isLive);
    block(BOOT_PATIENCE_MS, () => isOver() || side.bootedAt !== undefined);
    block(PATIENCE_MS, isOver);
  }

  onEnd(side: Side, end: End): void {
    withPristineBuiltins(() => {
      side.end ??= end;
      // A request that it has served may be a test's, although the side is not.
      side.read();
      this.#tidyUp();
    });
  }

  /** A child is about to be sent a signal. */
  onKill(side: Side | undefined, signal: unknown = "SIGTERM"): void {
    if (!side || !/^(?:SIG(?:TERM|KILL|INT|QUIT)|2|3|9|15)$/.test(String(signal))) return;
    this.beforeStop(side);
    side.isKilled = true;
  }

  onOpen(recorder: Recorder): void {
    this.#testOf(recorder.recording).recorder = recorder;
    if (!here.folder) this.#expectRequests(recorder.recording, 0);
  }

  onStop(): void {
    for (const side of this.#sides) if (side.kind === "process") side.read();
  }

  settle({ recording }: Recorder): Promise<void> | undefined {
    const test = this.#testOf(recording);
    const { works } = test;
    if (works.length === 0) return undefined;
    test.hasWaited = true;
    const since = now();
    const sides = [...new Set(works.map(({ side }) => side))];
    const isPatient = ({ bootedAt, untraced }: Side): boolean =>
      now()
      < (bootedAt === undefined && !untraced
        ? since + BOOT_PATIENCE_MS
        : Math.max(since, bootedAt ?? 0) + PATIENCE_MS);
    for (const side of sides) {
      side.read();
      side.isCaughtUp = false;
    }
    return new Promise((resolve) => {
      const look = (): void =>
        withPristineBuiltins(() => {
          for (const side of sides) side.read();
          const awaited = new Set(
            works.filter((work) => !isSettled(work) && isPatient(work.side)).map(({ side }) => side),
          );
          for (const side of awaited) side.ask();
          if (awaited.size > 0) detached(() => setTimeout(look, POLL_MS));
          else resolve();
        });
      look();
    });
  }

  gather({ recording }: Recorder): void {
    withPristineBuiltins(() => {
      if (!recording.closed) this.onStop();
      const { works, hasWaited } = this.#testOf(recording);
      const earlier = new Map<Side, Turns>();
      for (const side of new Set(works.map(({ side }) => side))) {
        side.read();
        for (const name of side.libraries) this.libraryWorkers.add(name);
        for (const name of side.unadapted) this.machinery.traffic.note(name);
      }
      this.libraryWorkers.warn();
      for (const work of works) {
        const { side, unit } = work;
        const outcome = outcomeOf(work, hasWaited, isAtWork([...this.poolOf(work)]));
        outcome.untraced &&= withoutPaths(outcome.untraced, this.machinery.settings.root);
        if (outcome.untraced) warnOnce(side, outcome.untraced);
        const turns = earlier.get(side) ?? earlier.set(side, new Turns()).get(side)!;
        const flow = graft(work, outcome, unit < START_UP ? undefined : turns.latest());
        // Which jobs a member of a pool had before is luck.
        if (unit === START_UP || unit > START_UP && this.poolOf(work).size === 1) turns.add(flow);
      }
      if (!recording.closed) return;
      for (const { side, unit } of works.splice(0)) side.works.delete(unit);
      this.#tidyUp();
    });
  }

  /** @param level That of the call that sends them. */
  #expectRequests(
    recording: Recording,
    level: number,
    of?: string,
    sides: Iterable<Side> = this.#sides,
  ): void {
    withPristineBuiltins(() => {
      const { recorder } = this.#testOf(recording);
      for (const side of sides) {
        if (side.kind !== "process" || !side.isLive || !recorder) continue;
        // What it has been asked so far cannot be the request that is about to be sent.
        side.read();
        side.hidesRequests = !side.isShownIn(recording);
        side.order({ type: "requests", ...of && { of }, options: unitOptions(recorder, level + 1) });
      }
    });
  }

  #onRequest(side: Side, unit: number, { headers, ...request }: RequestLine): void {
    if (side.hidesRequests) return;
    const incoming = { ...request, headers: () => headers, status: () => undefined };
    this.assign(side, unit, servedElsewhere(incoming, side.works.get(START_UP)?.frame.recording), false);
  }

  /** A thread may be stopped with no time to clean up, so nothing is kept for longer than it is needed. */
  #tidyUp(): void {
    for (const side of this.#sides) {
      if (!side.end || side.works.size > 0) continue;
      this.#sides.delete(side);
      side.close();
    }
    if (this.#sides.size === 0) this.removeFiles();
  }

  removeFiles(): void {
    aside(() => {
      // One that is still starting must have read its first module.
      const isStarting = (
        side: Side,
      ): boolean => (side.read(), side.isLive && side.bootedAt === undefined && !side.isKilled);
      block(PATIENCE_MS, () => ![...this.#sides].some(isStarting));
      for (const side of this.#sides) side.holdFiles();
      this.#folder.remove();
    });
  }
}

function isAtWork(sides: Side[]): boolean {
  return sides.some(({ posted, heard }) => posted > 0 && heard > 0);
}
