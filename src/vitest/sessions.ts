// A session for each test file of one worker, all on one machinery.

import { builtinModules, syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { plugin } from "../harness/api/current_session.ts";
import { findPlace } from "../harness/life/place.ts";
import { Session } from "../harness/life/session.ts";
import { Machinery, type MachinerySettings } from "../harness/machinery/machinery.ts";
import { readEnvironment } from "../harness/options/environment.ts";
import { CONFIG_FILES, readConfig, readText } from "../harness/project.ts";
import type { VitestRunner } from "../harness/runners/vitest.ts";
import type { Reading } from "../record/witness.ts";
import { currentRuntime } from "../runtime/current.ts";
import type { Obstacle, Runtime } from "../runtime/runtime.ts";
import { TracelockError } from "../shared/error.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import { type ModuleRunner, workerState } from "./api.ts";
import { type Handoff, notInFile } from "./handoff.ts";
import { Evaluation } from "./modules.ts";
import { SharedCoverage, withoutWrappers } from "./v8_coverage.ts";

export class Sessions {
  readonly coverage: SharedCoverage | undefined;
  readonly #runtime: Runtime = {
    ...currentRuntime(),
    entry: () => this.#entry,
    obstacle: () => this.#obstacle,
  };
  readonly #evaluation: Evaluation;
  #entry = "";
  #obstacle: Obstacle | undefined;
  #machinery: Machinery | undefined;
  /** Takes the readings of the file that is running, for `tracelock test --coverage`. */
  #onCoverage: MachinerySettings["onCoverage"];

  constructor(readonly handoff: Handoff) {
    const { enabled, provider } = workerState().config.coverage ?? {};
    this.coverage = enabled && provider === "v8" ? SharedCoverage.start() : undefined;
    this.#evaluation = new Evaluation(!!this.coverage);
  }

  /** Starts the session of a test file, before its setup files load. */
  async start(runner: VitestRunner, modules: ModuleRunner): Promise<void> {
    const runtime = this.#runtime;
    const environment = readEnvironment(runtime, runner);
    if (environment.run && !environment.run.side && this.handoff.hasReporters) {
      environment.run.isQuiet = false;
    }
    this.#entry = pathToFileURL(runner.path).href;
    const place = findPlace(runtime, environment);
    const { root } = place;
    this.#obstacle = this.#obstacleTo(runner.path, root);
    this.#evaluation.hook(modules);
    const { config, preload } = this.#machinery?.settings ?? await this.#loadConfig(root, modules);
    const session = plugin.session = await Session.start(
      { runtime, runner, environment, config, preload, place },
      (settings) => this.#machineryFor(settings),
    );
    const { machinery } = session;
    if (!machinery) return;
    // A file that has `import.meta.vitest` holds its own tests, and is itself what they test.
    const isInSource = readText(runtime, runner.path).includes("import.meta.vitest");
    const { setupFiles, snapshotSerializers } = workerState().config;
    const tests = [setupFiles, snapshotSerializers, this.handoff.runner ?? [], isInSource ? [] : runner.path];
    for (const path of tests.flat()) {
      machinery.loader.filter.tests.add(withForwardSlashes(path).normalize());
    }
  }

  #obstacleTo(path: string, root: string): Obstacle | undefined {
    const projects = this.handoff.shared[path];
    if (projects) {
      return {
        cause: `the projects ${
          projects.map((name) => `"${name}"`).join(" and ")
        } run it, and it has one snapshot`,
        remedy: "Give the plugin to only one of them, or pick one with --project.",
      };
    }
    if (this.#machinery && this.#machinery.settings.root !== root) {
      return { cause: `its worker has run a test file of ${this.#machinery.settings.root}`, remedy: ISOLATE };
    }
    return process.env.NODE_V8_COVERAGE && !this.coverage
      ? {
        cause: "NODE_V8_COVERAGE is set, and tracing would corrupt that report",
        remedy: "Use Vitest's --coverage.",
      }
      : undefined;
  }

  async #loadConfig(
    root: string,
    modules: ModuleRunner,
  ): Promise<Pick<MachinerySettings, "config" | "preload">> {
    const preload = CONFIG_FILES.map((name) => join(root, name)).find((path) =>
      this.#runtime.files.stat(path)
    );
    const importDefault = async (path: string): Promise<unknown> => (await modules.import(path)).default;
    const own = preload ? await readConfig(plugin.configFile = preload, importDefault) : {};
    const { options, inFile } = this.handoff;
    const lacking = inFile.find((name) => Reflect.get(own, name) === undefined);
    if (lacking) throw notInFile(lacking);
    const limits = options.limits && { limits: { ...own.limits, ...options.limits } };
    return { config: { ...own, ...options, ...limits }, preload };
  }

  async #machineryFor(settings: MachinerySettings): Promise<Machinery> {
    const { coverage } = this;
    this.#onCoverage = settings.onCoverage;
    if (this.#machinery) {
      if (settings.shadow && !this.#machinery.shadow) throw new TracelockError(`${NO_SHADOW} ${ISOLATE}`);
      return this.#machinery;
    }
    const onCoverage = (reading: Reading): void => {
      coverage?.keep(reading);
      this.#onCoverage?.(withoutWrappers(reading));
    };
    await coverage?.save();
    const machinery = this.#machinery = await Machinery.start({
      ...settings,
      testFile: undefined,
      onCoverage: (coverage || settings.onCoverage) && onCoverage,
      evaluator: this.#evaluation,
    });
    this.#evaluation.machinery = machinery;
    if (coverage) coverage.codeOf = (path) => this.#evaluation.codeOf(path);
    attachToLoadedBuiltIns(machinery);
    return machinery;
  }
}

const ISOLATE = "Run it with `isolate: true`.";
const NO_SHADOW = "tracelock cannot check a snapshot of format 1 in a worker that has run another test file.";

/** Vitest keeps a module that it has imported, so the resolve hook may never hear of it. */
function attachToLoadedBuiltIns({ adapters }: Machinery): void {
  const loaded: string[] = Reflect.get(process, "moduleLoadList") ?? [];
  for (const name of builtinModules.map((name) => name.replace(/^node:/, ""))) {
    if (adapters.adapts(`node:${name}`) && loaded.includes(`NativeModule ${name}`)) {
      process.getBuiltinModule(`node:${name}`);
    }
  }
  syncBuiltinESMExports();
}
