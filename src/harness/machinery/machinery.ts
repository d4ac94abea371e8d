import { BUILT_IN } from "../../adapters/built_in/mod.ts";
import { createHooks } from "../../adapters/hooks.ts";
import { AdapterRegistry } from "../../adapters/registry.ts";
import type { FunctionRun, FunctionsRun, Script } from "../../coverage/functions_run.ts";
import { Launches } from "../../notices/launches.ts";
import { trafficWatchers } from "../../notices/traffic/mod.ts";
import { Traffic } from "../../notices/traffic/traffic.ts";
import type { Places } from "../../record/masks.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { createProbes } from "../../record/probes.ts";
import { watchPromises } from "../../record/promises.ts";
import { functionAt } from "../../record/sites.ts";
import { warmUpProbes } from "../../record/warm_up.ts";
import { type Reading, Witness } from "../../record/witness.ts";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { filterFromConfig } from "../loading/from_config.ts";
import { Loader } from "../loading/loader.ts";
import { isProgramFile } from "../loading/module_filter.ts";
import { loadNow, prepareToLoad, withLoading } from "../loading/on_demand.ts";
import { filesOfExport, nameOfPackage } from "../loading/package_exports.ts";
import type { Config, TraceOptions } from "../options/options.ts";
import { relativePath } from "../project.ts";
import { warn } from "./blindness.ts";
import { EarlierHooks } from "./earlier_hooks.ts";
import { Recorder, type RecorderExtras } from "./recorder.ts";
import type { Shadow } from "./shadow.ts";

export interface MachinerySettings {
  runtime: Runtime;
  root: string;
  config: Config;
  /** The file that called `setup()`. */
  preload?: string | undefined;
  /** The test file, which is never traced itself. */
  testFile?: string | undefined;
  /** Wraps the body of a `node:test` test as it is declared. */
  nodeTest?(body: unknown): unknown;
  /** Where a test runner evaluates the modules itself. */
  evaluator?: {
    /** Whether the function at an offset of a script is none of the project's. */
    hasMadeUp(script: string, offset: number): boolean;
    /** The code that it ran for a module, and where that starts in the script. */
    scriptOf(path: string): Partial<Script>;
    /** What to do about a module that got no probes. */
    remedy(file: string): string;
  };
  /** Whether a script is one that tracelock has written, wherever it lies. */
  isGenerated?(script: string): boolean;
  /** Makes a second recorder, for a file with entries of an earlier format. */
  shadow?: ((places: Places) => Shadow) | undefined;
  /** Collects the functions that run. */
  functionsRun?: FunctionsRun | undefined;
  /** Given every reading of V8's coverage, which is then taken block by block. */
  onCoverage?: ((reading: Reading) => void) | undefined;
}

/** A reading goes through every loaded function, so readings may take one part in this many of the time. */
const WITNESS_SHARE = 50;

const now = performance.now.bind(performance);

/** The machinery of one process: the load hook, the probes and the witness. It knows nothing of snapshots. */
export class Machinery {
  /** Set once it is known that some calls have gone unseen. */
  obstacle: Obstacle | undefined;
  /** The test file as JavaScript. */
  testSource = "";
  readonly loader: Loader;
  readonly adapters: AdapterRegistry;
  readonly shadow: Shadow | undefined;
  readonly traffic: Traffic;
  readonly launches: Launches;
  /** The scripts in which V8 has seen a function run, other than a module's top level. */
  readonly scriptsRun: Set<string> = new Set();
  readonly #places: Places;
  readonly #witness = new Witness();
  #nextReadingAt = 0;
  #earlierHooks: EarlierHooks | undefined;

  static async start(settings: MachinerySettings): Promise<Machinery> {
    await prepareToLoad(settings.runtime);
    const machinery = new Machinery(settings);
    await machinery.#startWitness();
    if (settings.config.follow?.length) (await import("../../follow/mod.ts")).startFollowing(machinery);
    return machinery;
  }

  private constructor(readonly settings: MachinerySettings) {
    const { runtime, root, config, preload, testFile, nodeTest = (body) => body } = settings;
    const onObstacle = (obstacle: Obstacle): void => void (this.obstacle ??= obstacle);
    const filter = filterFromConfig(runtime, root, config, onObstacle, preload, testFile);
    this.#places = placesOf(runtime, root);
    const shadow = this.shadow = settings.shadow?.(this.#places);
    const own = config.adapters ?? [];
    const builtIn = BUILT_IN.filter(({ name }) => !own.some((adapter) => adapter.name === name)).map(
      withLoading,
    );
    this.traffic = new Traffic({ filter, adapters: own, adaptedModules: () => this.adapters.matched.keys() });
    this.launches = new Launches(settings);
    const watchers = [...trafficWatchers(this.traffic), ...this.launches.watchers()];
    const all = [...watchers, ...shadow?.adapters ?? [], ...builtIn, ...own];
    this.adapters = new AdapterRegistry(all, {
      root,
      createHooks: (adapter) =>
        createHooks(
          this.#places,
          () => loadNow("labels/sql"),
          own.includes(adapter)
            ? (problem) =>
              onObstacle({
                cause: `the adapter "${adapter.name}" ${problem}`,
                remedy: "Have it return a label, an Effect or undefined, at once.",
              })
            : undefined,
        ),
      nameOf: (folder) => nameOfPackage(runtime, folder),
      filesOf: (folder, subpath) => filesOfExport(runtime, folder, subpath),
      onMisfit(obstacle): void {
        if (config.effects === false && !config.rules?.length) return;
        // Entries of an earlier format hold nothing that the adapter would have seen.
        if (shadow) warn(`Warning: ${obstacle.cause}.\n${obstacle.remedy}`);
        else onObstacle(obstacle);
      },
    });
    this.loader = new Loader(runtime, root, this.#places, filter, this.adapters, {
      onSource: (source, url) => {
        if (url === runtime.entry()) this.testSource = source;
      },
      onProbesNeeded: createProbes(nodeTest, shadow?.relay),
      onProbed: shadow?.onProbed,
    });
    this.loader.install();
  }

  async #startWitness(): Promise<void> {
    let hasUnprobedCode = false;
    let preloaded: string[] = [];
    await this.#witness.recall((reading) => {
      hasUnprobedCode = !!this.#findEscape(reading);
      if (hasUnprobedCode) preloaded = this.#unprobedIn(reading);
    });
    // A test may call again what the configuration has called, and only counts would show that.
    this.#witness.start(hasUnprobedCode || this.settings.onCoverage !== undefined);
    // V8 inlines no function until it has been in a reading, so the probes are run once and then read.
    warmUpProbes();
    await this.consultWitness(true);
    if (!hasUnprobedCode) return;
    this.#earlierHooks = new EarlierHooks(
      preloaded,
      () => this.consultWitness(),
      () => this.#readUnprobedScripts(),
    );
    this.loader.observeHooks(this.#earlierHooks);
  }

  /** The project's scripts that a reading shows to have run with no probes. */
  #unprobedIn(reading: Reading): string[] {
    return reading.filter(({ functions }) => functions.some(({ ranges: [range] }) => range!.count > 0))
      .map(({ url }) => url).filter((url) => this.loader.escapee(url));
  }

  /** Takes a reading that fails nothing. */
  #readUnprobedScripts(): string[] {
    let scripts: string[] = [];
    this.#witness.read((reading) => {
      this.settings.onCoverage?.(reading);
      scripts = this.#unprobedIn(reading);
    });
    return scripts;
  }

  recorder(options: TraceOptions, extras: RecorderExtras = {}): Recorder {
    return withPristineBuiltins(() => {
      watchPromises();
      return new Recorder(options, this.settings.config, this.#places, { ...extras, shadow: this.shadow });
    });
  }

  /** Whether a routine reading is affordable now. One is taken regardless before anything is reported or written. */
  get isReadingDue(): boolean {
    // V8 may inline what has been in a reading, and then leaves some of its calls uncounted.
    return !this.settings.onCoverage && now() >= this.#nextReadingAt;
  }

  /**
   * Asks V8 what has run since the last reading, and sets `obstacle` if a project function ran with no probe.
   *
   * @param isExcused What ran was no part of a test.
   */
  consultWitness(isExcused = false): Promise<void> | undefined {
    const start = now();
    return withPristineBuiltins(() =>
      this.#witness.read((reading) => {
        this.settings.onCoverage?.(reading);
        if (!isExcused) {
          this.settings.functionsRun?.add(reading);
          this.obstacle ??= this.#findEscape(reading);
          for (const script of reading) if (this.#functionRunIn(script)) this.scriptsRun.add(script.url);
        }
        this.#nextReadingAt = now() + (now() - start) * WITNESS_SHARE;
      })
    );
  }

  /** By the file of each module of the project that has loaded. */
  listFunctionsRun(): Record<string, FunctionRun[]> | undefined {
    const { functionsRun, evaluator, root } = this.settings;
    return functionsRun?.byFile((url) => {
      const path = pathOfScript(url);
      const file = path && relativePath(root, path);
      if (!file || !isProgramFile(file) || this.loader.filter.isForeign(path)) return undefined;
      const code = this.loader.probed.get(path)?.code;
      return { file, code, offset: 0, ...evaluator?.scriptOf(path) };
    }, functionAt);
  }

  #functionRunIn({ url, functions }: Reading[number]): Reading[number]["functions"][number] | undefined {
    // The function that starts at 0 and has no name is the module's top level.
    return functions.find(({ functionName, ranges: [range] }) =>
      range!.count > 0 && (functionName || range!.startOffset > 0)
      && !this.settings.evaluator?.hasMadeUp(url, range!.startOffset)
    );
  }

  /** What a reading of V8's coverage shows to have run with no probes, if anything. */
  #findEscape(reading: Reading): Obstacle | undefined {
    const { evaluator, isGenerated } = this.settings;
    for (const { url, functions } of reading) {
      const failure = this.loader.failure(url);
      if (failure && functions.some(({ ranges: [range] }) => range!.count > 0)) return failure;
    }
    for (const script of reading) {
      const { url } = script;
      const ran = this.#functionRunIn(script);
      const module = ran && !isGenerated?.(url) && this.loader.escapee(url);
      if (!module || this.#earlierHooks?.excuses(url)) continue;
      const what = `${
        ran.functionName ? `\`${ran.functionName}\`` : "a function"
      } in "${module.file}" ran with no probes`;
      if (evaluator) {
        return {
          cause: `${what}: the module was loaded before tracing began`,
          remedy: evaluator.remedy(module.file),
        };
      }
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
