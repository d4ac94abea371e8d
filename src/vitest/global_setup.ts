// Vitest may load this through Vite, apart from the rest of tracelock, so it imports no code.

import type { Project } from "./api.ts";
import type { PluginApi } from "./projects.ts";

export function setup(project: Project): Promise<void> | undefined {
  const plugin = project.vite.config.plugins.find(({ name }) => name === "tracelock");
  return (plugin?.api as PluginApi | undefined)?.attach(project.vitest);
}
