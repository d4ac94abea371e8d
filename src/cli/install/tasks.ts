import { join } from "node:path";
import { relativePath } from "../../harness/project.ts";
import type { JsonFile } from "../project/json_file.ts";
import { addMissing, type Plan } from "./plan.ts";
import { adoptPackage, installed, mapImports, rangeOf, requirePackage } from "./routes.ts";

/** What to type from now on. */
export interface Usage {
  record: string;
  check: string;
}

export function addDenoTasks(plan: Plan): Usage {
  const { root, denoManifest: manifest } = plan;
  const isPackage = adoptPackage(plan);
  if (!isPackage) mapImports(plan);
  // `deno task` takes a bare `deno` from node_modules/.bin for JavaScript, though npm puts the binary there.
  const fromNpm = installed(root, ".bin/deno")
    ?? (rangeOf(plan.npmManifest, "deno") && join(root, "node_modules/.bin/deno"));
  const command = isPackage
    ? "tracelock"
    : `${fromNpm ? relativePath(root, fromNpm) : "deno"} run -A tracelock/cli`;
  // These find no module where tracelock comes from package.json.
  for (const name of isPackage ? ["tracelock", "trace", "trace:update"] : []) {
    if (typeof manifest.get("tasks", name) !== "string" || manifest.get("imports", "tracelock")) continue;
    manifest.rewrite(["tasks", name], (task) => task.replace("deno run -A tracelock/cli", command));
  }
  addMissing(manifest, "tasks", { tracelock: command });
  const runner = fromNpm ? "npx deno task" : "deno task";
  return addTasks(manifest, "tasks", `${command} test`, runner, `${runner} tracelock test`);
}

export function addNodeScripts(plan: Plan, runtime: "node" | "vitest"): Usage {
  requirePackage(plan);
  const command = `tracelock test --runtime ${runtime}`;
  return addTasks(plan.npmManifest, "scripts", command, "npm run", `npx ${command}`);
}

/** @param direct What to type where the project has another use for a task's name. */
function addTasks(file: JsonFile, section: string, command: string, runner: string, direct: string): Usage {
  addMissing(file, section, { trace: command, "trace:update": `${command} --update` });
  const isOurs = (name: string): boolean => JSON.stringify(file.get(section, name)).includes("tracelock");
  return {
    record: isOurs("trace:update") ? `${runner} trace:update` : `${direct} --update`,
    check: isOurs("trace") ? `${runner} trace` : direct,
  };
}
