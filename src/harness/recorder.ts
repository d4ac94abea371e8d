// From a user's options to a recording, and from the recording to a trace.

import { redactor } from "../labels/redact.ts";
import { closeRecording, openRecording, runRecorded } from "../record/lifecycle.ts";
import type { Places } from "../record/masks.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import type { Recording, RecordingOptions } from "../record/recording.ts";
import { armAt } from "../record/sites.ts";
import { ObjectSpy } from "../record/spies.ts";
import { Describer } from "../record/values.ts";
import { reduceArms, reduceCalls } from "../reduce/reduce.ts";
import type { Trace } from "../reduce/trace.ts";
import { digest } from "../shared/hash.ts";
import type { Entry } from "../snapshot/entry.ts";
import { type Config, DEFAULT_LIMITS, type TraceOptions } from "./options.ts";
import { matcherOf, packageNamed } from "./scope.ts";
import type { Shadow, ShadowRecorder } from "./shadow.ts";

/** Options that only `tracelock run` sets. */
export type ScriptOptions = Pick<RecordingOptions, "ambient" | "timeline">;

export interface RecorderExtras {
  script?: ScriptOptions;
  shadow?: Shadow | undefined;
  /** The test's entry, for the shadow. */
  stored?: Entry | undefined;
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
    { script, shadow, stored }: RecorderExtras,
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
      ignores: ignoring(options, project),
      depth: options.depth ?? Infinity,
      modulesOnly: options.scope === "modules",
      effects: options.effects ?? true,
      spied: spies.map(({ target }) => target),
      onEntry: spies.length > 0 ? coverStubs : undefined,
      values: options.values ? new Describer(options.redact ?? [], places) : undefined,
      redact: redactor(options.redact ?? []),
      limits: { ...DEFAULT_LIMITS, ...options.limits },
      ...script,
    });
    this.#shadow = shadow?.recorder(this.recording, options, stored);
  }

  /** Runs `body` to its end, and stops recording however it ends. */
  async run<T>(body: () => T): Promise<Awaited<T>> {
    try {
      const shadow = this.#shadow;
      return await runRecorded(this.recording, shadow ? () => shadow.run(body) : body);
    } finally {
      withPristineBuiltins(() => {
        closeRecording(this.recording);
        this.#shadow?.close();
        for (const spy of this.#spies) spy.stop();
      });
    }
  }

  /** Throws if the trace is past a limit. */
  trace(): Trace {
    const { options, recording } = this;
    return withPristineBuiltins(() => ({
      options: shapingOptions(options, this.project),
      steps: reduceCalls(recording, options.counts !== "ignore"),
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
    return this.options.branches ?? this.options.scope !== "modules";
  }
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
): RecordingOptions["ignores"] {
  const includes = include && include !== project.include ? testIncludes(include) : undefined;
  const excludes = exclude !== project.exclude ? matcherOf(exclude) : undefined;
  if (ignore.length === 0 && !includes && !excludes) return undefined;
  const patterns = ignore.map((pattern) =>
    typeof pattern === "string"
      ? new RegExp(
        `^(?:[gs]et )?${pattern.replace(/[$()+.?[\\\]^{|}]/g, "\\$&").replaceAll("*", ".*")}$`,
        "s",
      )
      : pattern
  );
  return (name, owner, file) =>
    patterns.some((pattern) => name.search(pattern) >= 0 || owner.search(pattern) >= 0)
    || file !== "" && (includes?.(file) === false || excludes?.(file) === true);
}

/** What a snapshot remembers: the options that differ from their defaults, in a form that order does not change. */
function shapingOptions(options: TraceOptions, { libraries, adapters }: Config): Trace["options"] {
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
    counts: counts === "exact" ? undefined : counts,
    branches: branches === (scope !== "modules") ? undefined : branches,
    effects: effects ? undefined : effects,
    spy: list(Object.keys(spy ?? {})),
    libraries: list(libraries),
    adapters: list(adapters?.map(({ name }) => name)),
    values: values || undefined,
    // A rule may spell out the very secret that it hides.
    redact: rules && `#${digest(rules.join("\n")).slice(-6)}`,
  };
  return Object.fromEntries(Object.entries(shaping).filter(([, value]) => value !== undefined));
}
