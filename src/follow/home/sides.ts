// The workers and child processes that this thread has started, and the tests that they work for.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { sideTable } from "../../flow/links.ts";
import { nameOfModule } from "../../harness/loading/generated_names.ts";
import { warn } from "../../harness/machinery/blindness.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import type { Follower, Recorder } from "../../harness/machinery/recorder.ts";
import { border } from "../../record/abroad.ts";
import { callingFrame } from "../../record/admit.ts";
import { detached } from "../../record/context.ts";
import { servedElsewhere } from "../../record/effects/requests.ts";
import { currentRecording } from "../../record/handovers.ts";
import { withForwardSlashes } from "../../record/masks.ts";
import { fallback } from "../../record/placement.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Frame, Recording } from "../../record/recording.ts";
import { EFFECT } from "../../record/sites.ts";
import { aside, block, disk, now, setTimeout } from "../aside.ts";
import { here } from "../here.ts";
import { type Briefing, FOLDER_PREFIX, type RequestLine, START_UP, type UnitOptions } from "../protocol.ts";
import { firstModule, type Starter } from "./first_module.ts";
import { graft, Turns } from "./graft.ts";
import { isSettled, outcomeOf } from "./outcome.ts";
import { type End, Side, type Work } from "./side.ts";

/** How long a side may take to load tracelock, and then to come to rest once a test has ended. */
export const BOOT_PATIENCE_MS = 30_000;
export const PATIENCE_MS = 3_000;
const POLL_MS = 2;

const VARIABLES = ["HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"];

/** A module of the project's that a side is to run. */
export interface Script {
  url: string;
  /** From the project root. */
  file: string;
  /** A test has written it, under a name that varies. */
  isGenerated: boolean;
}

/** What is kept for one recording. */
interface Test {
  recorder?: Recorder;
  works: Work[];
  /** By script. */
  pools: Map<string, Set<Side>>;
  hasWaited: boolean;
}

export class Sides implements Follower {
  /** Those that have not ended, or that some test has yet to show. */
  readonly #sides = new Set<Side>();
  readonly #testOf = sideTable<Test>(() => ({ works: [], pools: new Map(), hasWaited: false }));
  readonly #warnings = new Set<string>();
  #folder: string | undefined;
  #count = 0;

  constructor(readonly machinery: Machinery) {
    border.onSend = (frame, { method, target }) =>
      this.#expectRequests(frame.recording, `${method} ${target}`, frame);
  }

  /** Undefined if there is no such file, or it is none of the project's. */
  scriptAt(path: string): Script | undefined {
    const { runtime } = this.machinery.settings;
    if (!runtime.may("read", path) || !runtime.files.stat(path) || runtime.files.list(path).length > 0) {
      return undefined;
    }
    const real = runtime.files.realPath(path);
    const module = this.machinery.loader.filter.classify(real);
    if (!module || module.role === "library") return undefined;
    const file = nameOfModule(runtime.files, this.machinery.loader.places, real, module.file);
    return { url: pathToFileURL(real).href, file, isGenerated: file !== module.file };
  }

  /** Runs `plan`, which prepares a side. What it cannot make sense of is for the runtime to refuse. */
  planned<T>(plan: () => T): T | undefined {
    try {
      return aside(plan);
    } catch {
      return undefined;
    }
  }

  /** A side that runs untouched. */
  untraced(kind: Side["kind"], script: string, reason: string): Side {
    const side = new Side(kind, script, undefined, () => {});
    side.untraced = reason;
    return side;
  }

  /** Writes the files for a side that is about to start. It is to run `files.first` first, if it has any. */
  prepare(kind: Briefing["kind"], script: Script, starter: Starter, lent: object[] = []): Side {
    try {
      return this.#prepare(kind, script, starter, lent);
    } catch (error) {
      const { code = "an error" } = error as { code?: string };
      return this.untraced(
        kind === "process" ? kind : "worker",
        script.file,
        `the temporary folder gives ${code}`,
      );
    }
  }

  #prepare(kind: Briefing["kind"], script: Script, starter: Starter, lent: object[]): Side {
    const family = kind === "process" ? kind : "worker";
    const folder = this.#makeFolder();
    if (!folder) {
      return this.untraced(family, script.file, "its starter may not read and write the temporary folder");
    }
    const { settings: { root, config, preload, runtime }, loader } = this.machinery;
    const path = (ending: string): string => join(folder, `${this.#count}.${ending}`);
    this.#count++;
    const files = {
      first: path(starter.runtime === "node" ? "cjs" : "mjs"),
      reports: path("reports"),
      orders: path("orders"),
    };
    const recording = currentRecording() ?? fallback.ambient?.frame.recording;
    const briefing: Briefing = {
      kind,
      entry: script.url,
      isGenerated: script.isGenerated,
      ...files,
      root,
      config: {
        include: config.include!,
        exclude: config.exclude!,
        libraries: config.libraries!,
        follow: config.follow!,
      },
      adapters: config.adapters?.map(({ name }) => name) ?? [],
      configFile: preload,
      variables: {
        ...Object.fromEntries(VARIABLES.map((name) => [name, runtime.env(name)])),
        TRACELOCK_CACHE: loader.cache.folder,
      },
      options: recording && this.optionsFor(recording, "next"),
      lent,
    };
    runtime.files.write(files.first, new TextEncoder().encode(firstModule(briefing, starter)));
    for (const file of [files.reports, files.orders]) runtime.files.write(file, new Uint8Array());
    const side = new Side(family, script.file, files, (...request) => this.#onRequest(...request));
    this.#sides.add(side);
    if (recording && briefing.options) side.order({ type: "requests", options: this.optionsFor(recording)! });
    return side;
  }

  /** The sides with the script of this work's that do any for its test. More than one are a pool. */
  poolOf({ side: { script }, frame }: Work): ReadonlySet<Side> {
    return this.#testOf(frame.recording).pools.get(script)!;
  }

  /** Has a unit's work stand under an effect, if that is being recorded. */
  assign(side: Side, unit: number, frame: Frame | undefined, isBeside: boolean): void {
    if (!frame || frame.recording.closed) return;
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

  /**
   * What a side is to record for a test.
   *
   * @param under The effect that it will stand under, or `next` for the one that is about to start or has just.
   */
  optionsFor(recording: Recording, under?: Frame | "next"): UnitOptions | undefined {
    const { recorder } = this.#testOf(recording);
    if (!recorder || recording.closed) return undefined;
    const { options, project } = recorder;
    const { ignore, depth = Infinity, scope, keep, counts, effects, values, redact, limits } = options;
    return {
      ...{ ignore, scope, keep, counts, effects, values, redact, limits } as UnitOptions,
      ...options.include !== project.include && { include: options.include! },
      ...options.exclude !== project.exclude && { exclude: options.exclude! },
      depth: depth - levelUnder(under),
      isForRules: !!recording.options.whole,
    };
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
    const isOver = (): boolean => (side.read(), side.isReady || side.isEnding || !side.isLive);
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
    if (!here.folder) this.#expectRequests(recorder.recording);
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
      for (const side of new Set(works.map(({ side }) => side))) side.read();
      for (const work of works) {
        const { side, unit } = work;
        const outcome = outcomeOf(work, hasWaited, isAtWork([...this.poolOf(work)]));
        outcome.untraced &&= this.#tidy(outcome.untraced);
        if (outcome.untraced) this.#warnOnce(side, outcome.untraced);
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

  #expectRequests(recording: Recording, of?: string, sender?: Frame): void {
    withPristineBuiltins(() => {
      for (const side of this.#sides) {
        if (side.kind !== "process" || !side.isLive) continue;
        // What it has been asked so far cannot be the request that is about to be sent.
        side.read();
        const options = this.optionsFor(recording, sender);
        // One more level is the request's own line.
        if (options) {
          side.order({
            type: "requests",
            ...of && { of },
            options: { ...options, depth: options.depth! - 1 },
          });
        }
      }
    });
  }

  #onRequest(side: Side, unit: number, { headers, ...request }: RequestLine): void {
    const incoming = { ...request, headers: () => headers, status: () => undefined };
    this.assign(side, unit, servedElsewhere(incoming, side.works.get(START_UP)?.frame.recording), false);
  }

  /** A reason is committed, so it may hold no path of this machine's. */
  #tidy(reason: string): string {
    const root = withForwardSlashes(this.machinery.settings.root);
    return withForwardSlashes(reason.split("\n", 1)[0]!).replaceAll(`${pathToFileURL(root)}/`, "").replaceAll(
      `${root}/`,
      "",
    )
      .replace(/(?<=^|[\s"'(])(?:file:\/\/|[A-Z]:)?\/[^\s"')]+/g, "<path>");
  }

  #warnOnce({ kind, script }: Side, reason: string): void {
    const message = `Warning: tracelock does not follow the ${kind} "${script}": ${reason}.`;
    if (!here.folder && this.#warnings.size < this.#warnings.add(message).size) warn(message);
  }

  /** A thread may be stopped with no time to clean up, so nothing is kept for longer than it is needed. */
  #tidyUp(): void {
    for (const side of this.#sides) {
      if (!side.end || side.works.size > 0) continue;
      this.#sides.delete(side);
      side.close();
    }
    if (this.#sides.size === 0) this.close();
  }

  close(): void {
    aside(() => {
      if (!this.#folder) return;
      // A child that outlives us must have read its first module.
      const isStarting = (side: Side): boolean =>
        side.kind === "process"
        && (side.read(), side.isLive && side.bootedAt === undefined && !side.isKilled);
      block(PATIENCE_MS, () => ![...this.#sides].some(isStarting));
      for (const side of this.#sides) side.close();
      this.#sides.clear();
      disk.rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
      this.#folder = undefined;
    });
  }

  #makeFolder(): string | undefined {
    if (this.#folder) return this.#folder;
    const { runtime } = this.machinery.settings;
    const temp = ["TMPDIR", "TEMP", "TMP"].map((name) => runtime.env(name)).find(Boolean) ?? "/tmp";
    // A side's own folder goes with its starter's, however the side ends.
    const parent = here.folder ?? temp;
    if (!runtime.may("read", parent) || !runtime.may("write", parent)) return undefined;
    if (!here.folder && this.#count === 0) atExit(() => this.close());
    return this.#folder = runtime.files.realPath(disk.mkdtempSync(join(parent, FOLDER_PREFIX)));
  }
}

/** After all other listeners, one of which may be `tracelock run` gathering its trace. */
function atExit(listener: () => void): void {
  if ("Deno" in globalThis) addEventListener("unload", listener);
  else process.on("exit", listener);
}

function isAtWork(sides: Side[]): boolean {
  return sides.some(({ posted, heard }) => posted > 0 && heard > 0);
}

function levelUnder(effect: Frame | "next" | undefined): number {
  if (effect !== "next") return effect?.extra?.level ?? 0;
  const caller = callingFrame();
  return (caller?.extra?.level ?? 0) + (caller?.site === EFFECT && !caller.extra?.status ? 0 : 1);
}
