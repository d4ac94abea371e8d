import type { Profiler } from "node:inspector";
import type { Sources } from "../diff/change.ts";
import { Effects } from "../record/effects/effects.ts";
import { type Places, withForwardSlashes } from "../record/masks.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { createProbes } from "../record/probes.ts";
import { loadedSites } from "../record/sites.ts";
import { warmUpProbes } from "../record/warm_up.ts";
import { Witness } from "../record/witness.ts";
import type { Obstacle, Runtime } from "../runtime/runtime.ts";
import { Loader } from "./loader.ts";
import { prepareToLoad } from "./on_demand.ts";
import type { Config, TraceOptions } from "./options.ts";
import { projectScope } from "./project_scope.ts";
import { Recorder, type ScriptOptions } from "./recorder.ts";

export interface TracerSettings {
  runtime: Runtime;
  root: string;
  config: Config;
  /** The file that called `setup()`. */
  preload?: string | undefined;
  /** The test file, which is never traced itself. */
  testFile?: string | undefined;
  /** Wraps the body of a `node:test` test as it is declared. */
  nodeTest?(body: unknown): unknown;
  /** Given every reading of V8's coverage, which is then taken block by block. */
  onCoverage?: ((reading: Profiler.ScriptCoverage[]) => void) | undefined;
}

/** A reading goes through every loaded function, so readings may take one part in this many of the time. */
const WITNESS_SHARE = 50;

const now = performance.now.bind(performance);

/** The machinery of one process: the load hook, the probes and the witness. It knows nothing of snapshots. */
export class Tracer implements Sources {
  /** Set once it is known that some calls have gone unseen. */
  obstacle: Obstacle | undefined;
  /** The test file as JavaScript. */
  testSource = "";
  readonly loader: Loader;
  readonly #places: Places;
  readonly #witness: Witness;
  #nextReadingAt = 0;
  #lines = new Map<string, number>();
  #linesIndexed = 0;

  static async start(settings: TracerSettings): Promise<Tracer> {
    await prepareToLoad(settings.runtime);
    const tracer = new Tracer(settings, await Witness.start(settings.onCoverage !== undefined));
    // V8 inlines no function until it has been in a reading, so the probes are run once and then read.
    warmUpProbes();
    await tracer.consultWitness(true);
    return tracer;
  }

  private constructor(readonly settings: TracerSettings, witness: Witness) {
    const { runtime, root, config, preload, testFile, nodeTest = (body) => body } = settings;
    const scope = projectScope(runtime, root, config, preload, testFile);
    this.#witness = witness;
    this.#places = placesOf(runtime, root);
    const effects = new Effects(this.#places);
    this.loader = new Loader(runtime, root, scope, {
      onSource: (source, url) => {
        effects.prepareFor(source);
        if (url === runtime.entry()) this.testSource = source;
      },
      onProbesNeeded: createProbes(nodeTest),
      onObstacle: (obstacle) => this.obstacle ??= obstacle,
    });
    this.loader.install();
  }

  recorder(options: TraceOptions, script?: ScriptOptions): Recorder {
    return withPristineBuiltins(() => new Recorder(options, this.settings.config, this.#places, script));
  }

  /** Whether a routine reading is affordable now. One is taken regardless before anything is reported or written. */
  get isReadingDue(): boolean {
    return now() >= this.#nextReadingAt;
  }

  /**
   * Asks V8 what has run since the last reading, and sets `obstacle` if a project function ran with no probe.
   *
   * @param isExcused What ran was no part of a test.
   */
  async consultWitness(isExcused = false): Promise<void> {
    if (!this.#witness.isReadable) return;
    const start = now();
    const reading = await this.#witness.read();
    withPristineBuiltins(() => {
      this.settings.onCoverage?.(reading);
      if (!isExcused) this.obstacle ??= this.#findEscape(reading);
    });
    this.#nextReadingAt = now() + (now() - start) * WITNESS_SHARE;
  }

  lineOf(name: string, file: string, arm = ""): number | undefined {
    const sites = loadedSites();
    for (const site of sites.slice(this.#linesIndexed)) {
      const key = site.kind === "arm"
        ? `${site.file}\0${site.owner}\0${site.label}`
        : `${site.file}\0${site.name}\0`;
      if (!this.#lines.has(key)) this.#lines.set(key, site.line);
    }
    this.#linesIndexed = sites.length;
    return this.#lines.get(`${file}\0${name}\0${arm}`);
  }

  #findEscape(reading: Profiler.ScriptCoverage[]): Obstacle | undefined {
    for (const { url, functions } of reading) {
      // The function that starts at 0 and has no name is the module's top level.
      const ran = functions.find(({ functionName, ranges: [range] }) =>
        range!.count > 0 && (functionName || range!.startOffset > 0)
      );
      const module = ran && this.loader.escapee(url);
      if (!module) continue;
      const what = `${
        ran.functionName ? `\`${ran.functionName}\`` : "a function"
      } in "${module.file}" ran with no probes`;
      if (this.loader.probed.size === 0) {
        return {
          cause: `${what}, and the load hook saw no module at all`,
          remedy: "Give the configuration to --preload, rather than importing it. If a package.json says "
            + "\"type\": \"commonjs\", change that to \"module\" or drop --no-check.",
        };
      }
      return {
        cause: `${what}: the module was loaded before setup(), or where the load hook could not read it`,
        remedy: `Import it only after setup() and with --allow-read, or add "${module.file}" to "exclude".`,
      };
    }
    return undefined;
  }
}

function placesOf(runtime: Runtime, root: string): Places {
  const tidy = (path: string): string => withForwardSlashes(path).replace(/(?<=.)\/$/, "");
  const temp = ["TMPDIR", "TEMP", "TMP"].flatMap((name) => runtime.env(name) || []).concat("/tmp").map(tidy);
  const home = runtime.env("HOME") ?? runtime.env("USERPROFILE");
  return {
    root: tidy(root),
    // On macOS the temp folder is a link into /private.
    temp: temp.flatMap((folder) => [`/private${folder}`, folder]),
    home: home && tidy(home),
    tempPrefixes: new Set(),
  };
}
