/**
 * The plugin that traces a Vitest suite. `vitest` then checks the flows, and `vitest -u` records them.
 *
 * @example
 * ```js
 * import { tracelock } from "tracelock/vitest";
 *
 * // vitest.config.js
 * export default { plugins: [tracelock({ all: true })] };
 * ```
 *
 * @module
 */

import { plugin } from "../harness/api/current_session.ts";
import type { Config } from "../harness/options/options.ts";
import { validateOptions } from "../harness/options/validate.ts";
import type { Vitest } from "./api.ts";
import { splitOptions } from "./handoff.ts";
import { attach, pathOf, type PluginApi, rerunOnConfig } from "./projects.ts";

/** A Vite plugin. Outside Vitest it does nothing. */
export interface TracelockPlugin {
  /** Always `"tracelock"`. */
  name: string;
}

/**
 * Makes the plugin. At the top of a configuration with `projects`, it traces them all.
 *
 * @example
 * ```js
 * import { tracelock } from "tracelock/vitest";
 *
 * export default { plugins: [tracelock()] };
 * ```
 *
 * @param config The options of `setup()`, on top of those in `tracelock.config.ts`. `rules`, `adapters`, `spy` and
 * `reporters` must be in that file.
 */
export function tracelock(config: Config = {}): TracelockPlugin {
  validateOptions("setup", config);
  const api: PluginApi = { ...splitOptions(config, plugin.config), attach, hasReporters: false };
  const hooks = {
    name: "tracelock",
    api,
    config(vite: { test?: { reporters?: string | unknown[] } }): object {
      api.hasReporters = !!vite.test?.reporters?.length;
      // Vitest's own hook for plugins is not called at the top of a configuration with `projects`.
      return { test: { globalSetup: [pathOf("global_setup")] } };
    },
    // `--changed` has picked its tests before the global setup runs.
    configureVitest: ({ vitest }: { vitest: Vitest }): void => rerunOnConfig(vitest),
  };
  return hooks;
}
