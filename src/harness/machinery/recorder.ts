// From a user's options to a recording, and from the recording to a trace.

import { flowSupport } from "../../flow/support.ts";
import { redactor } from "../../labels/redact.ts";
import { closeRecording, openRecording, runRecorded } from "../../record/lifecycle.ts";
import type { Places } from "../../record/masks.ts";
import { HEADER, state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Recording, RecordingOptions } from "../../record/recording.ts";
import { isRevised, LATEST_REVISION } from "../../record/revisions.ts";
import { armAt, shortNameOf } from "../../record/sites.ts";
import { ObjectSpy } from "../../record/spies.ts";
import { suspend, unwindTo } from "../../record/stack.ts";
import { Describer } from "../../record/values.ts";
import { reduceArms, reduceCalls } from "../../reduce/reduce.ts";
import type { Trace } from "../../reduce/trace.ts";
import { digest } from "../../shared/hash.ts";
import { nameMatcher } from "../../shared/name_pattern.ts";
import type { Entry } from "../../snapshot/entry.ts";
import { unescapeText } from "../../snapshot/escape.ts";
import { matcherOf, packageNamed } from "../loading/module_filter.ts";
import { type Config, DEFAULT_LIMITS, type TraceOptions } from "../options/options.ts";
import { following } from "./follower.ts";
import type { Shadow, ShadowRecorder } from "./shadow.ts";

/** Options that only `tracelock run` sets. */
export type ScriptOptions = Pick<RecordingOptions, "ambient" | "timeline">;

export interface RecorderExtras {
  script?: ScriptOptions;
  /** For a recorder in a worker or a child process. */
  abroad?: Pick<RecordingOptions, "ambient" | "onAttach">;
  shadow?: Shadow | undefined;
  /** The test's entry. */
  stored?: Entry | undefined;
  /** The revision of the recorder to record as, if not the latest. */
  revision?: number;
  /** Record all that rules need too. It changes nothing of the trace. */
  isForRules?: boolean;
}

/** Records one run of one function. */
export class Recorder {
  readonly recording: Recording;
  readonly #spies: ObjectSpy[] = [];
  readonly #shadow: ShadowRecorder | undefined;

  /** @param project The configuration, whose `include` and `exclude` have been applied as the modules loaded. */
  constructor(
    readonly options: TraceOptions,
    readonly project: Config,
    places: Places,
    { script, abroad, shadow, stored, revision = LATEST_REVISION, isForRules = false }: RecorderExtras,
  ) {
    const spies = this.#spies;
    try {
      for (const [name, target] of Object.entries(options.spy ?? {})) {
        spies.push(ObjectSpy.start(name, target, shadow?.spy));
      }
    } catch (error) {
      for (const spy of spies) spy.stop();
      throw error;
    }
    const coverStubs = (): void => {
      for (let i = 0; i < spies.length; i++) spies[i]!.coverStubs();
    };
    this.recording = openRecording({
      revision,
      isNewToEntry: stored && ((label) => isNewToEntry(label, stored, this.recording)),
      ignores: ignoring(options, project, () => isRevised(this.recording, "shortNamesIgnored")),
      depth: options.depth ?? Infinity,
      modulesOnly: options.scope === "modules",
      effectsOnly: options.scope === "effects",
      keeps: options.keep && nameMatcher(options.keep),
      effects: true,
      hidesEffects: options.effects === false,
      whole: isForRules,
      causes: isForRules || options.scope === "effects" && !script
        ? new flowSupport.loaded!.Causes(isForRules)
        : undefined,
      spied: spies.map(({ target }) => target),
      onEntry: spies.length > 0 ? coverStubs : undefined,
      values: options.values ? new Describer(options.redact ?? [], places) : undefined,
      redact: redactor(options.redact ?? []),
      limits: { ...DEFAULT_LIMITS, ...options.limits },
      ...script,
      ...abroad && { ...abroad, isAbroad: true },
    });
    following.follower?.onOpen(this);
    // Format 1 did not look at effects that it left out, and it has names of its own.
    const seen = {
      ...this.recording.options,
      effects: options.effects ?? true,
      ignores: shadow && ignoring(options, project, () => false),
    };
    this.#shadow = shadow?.recorder(
      Object.create(this.recording, { options: { value: seen } }),
      options,
      stored,
    );
  }

  /** Runs `body` to its end, and stops recording however it ends. */
  async run<T>(body: () => T): Promise<Awaited<T>> {
    const shadow = this.#shadow;
    const { follower } = following;
    try {
      const value = await runRecorded(this.recording, shadow ? () => shadow.run(body) : body);
      this.stop();
      const settling = follower?.settle(this);
      if (settling) await settling;
      return value;
    } finally {
      this.stop();
      follower?.gather(this);
    }
  }

  /** What the body does from now on goes unrecorded. */
  stop(): void {
    if (this.recording.closed) return;
    withPristineBuiltins(() => {
      following.follower?.onStop();
      closeRecording(this.recording);
      this.#shadow?.close();
      for (const spy of this.#spies) spy.stop();
    });
  }

  /** Throws if the trace is past a limit. */
  trace(): Trace {
    const { options, recording } = this;
    following.follower?.gather(this);
    const isToEffects = recording.options.effectsOnly && recording.options.causes && !recording.exceeded;
    const reduce = isToEffects ? flowSupport.loaded!.reduceToEffects : reduceCalls;
    return withPristineBuiltins(() => ({
      options: shapingOptions(options, this.project),
      steps: reduce(recording, options.counts !== "ignore"),
      arms: this.#hasArms
        ? reduceArms(Object.keys(recording.arms).map((id) => armAt(Number(id))), recording)
        : [],
    }));
  }

  /** The same run as an earlier format saw it. Only in a file that has entries of one. */
  shadowTrace(trace: Trace): Trace {
    return withPristineBuiltins(() => this.#shadow!.trace(trace, this.#hasArms));
  }

  get #hasArms(): boolean {
    return this.options.branches ?? hasArmsByDefault(this.options);
  }
}

/** For when nothing is running. A busy test that is stopped runs no `finally`, so its calls have never returned. */
export function dropStrandedCalls(): void {
  if (state.base !== 0) suspend(unwindTo(HEADER));
}

/** Where the options leave calls out, an entry does not tell which effects its test had. */
function isNewToEntry(label: string, entry: Entry, { selective, options }: Recording): boolean {
  const text = `${options.redact?.(label) ?? label} [effect]`;
  return !selective && !options.hidesEffects
    && !entry.lines.some((line) => unescapeText(line).includes(text));
}

function hasArmsByDefault({ scope = "all" }: TraceOptions): boolean {
  return scope === "all";
}

/** A test's own `include`, in which a package's name stands for its files. */
export function testIncludes(include: readonly string[]): (file: string) => boolean {
  return matcherOf(
    include.flatMap((item) => packageNamed(item) ? [item, `npm:${packageNamed(item)}`] : [item]),
  )!;
}

function ignoring(
  { ignore = [], include, exclude }: TraceOptions,
  project: TraceOptions,
  knowsShortNames: () => boolean,
): RecordingOptions["ignores"] {
  const includes = include && include !== project.include ? testIncludes(include) : undefined;
  const excludes = exclude !== project.exclude ? matcherOf(exclude) : undefined;
  if (ignore.length === 0 && !includes && !excludes) return undefined;
  const matches = nameMatcher(ignore);
  const isNamed = (name: string, file: string): boolean =>
    matches(name) || knowsShortNames() && matches(shortNameOf(name, file) ?? name);
  return (name, owner, file) =>
    isNamed(name, file) || isNamed(owner, file)
    || file !== "" && (includes?.(file) === false || excludes?.(file) === true);
}

/** What a snapshot remembers: the options that differ from their defaults, in a form that order does not change. */
function shapingOptions(options: TraceOptions, { libraries, adapters, follow }: Config): Trace["options"] {
  const { include, exclude, ignore, depth, scope, counts, branches, effects, spy, values, redact } = options;
  const list = (items: readonly (string | RegExp)[] = []): string[] | undefined =>
    items.length > 0 ? [...new Set(items.map(String))].sort() : undefined;
  const rules = values || effects !== false ? list(redact) : undefined;
  const shaping = {
    include: list(include),
    exclude: list(exclude),
    ignore: list(ignore),
    depth: depth === Infinity ? undefined : depth,
    scope: scope === "all" ? undefined : scope,
    keep: list(options.keep),
    counts: counts === "exact" ? undefined : counts,
    branches: branches === hasArmsByDefault(options) ? undefined : branches,
    effects: effects ? undefined : effects,
    spy: list(Object.keys(spy ?? {})),
    libraries: list(libraries),
    adapters: list(adapters?.map(({ name }) => name)),
    follow: list(follow),
    values: values || undefined,
    // A rule may spell out the very secret that it hides.
    redact: rules && `#${digest(rules.join("\n")).slice(-6)}`,
  };
  return Object.fromEntries(Object.entries(shaping).filter(([, value]) => value !== undefined));
}
