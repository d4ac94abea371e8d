// The first code of tracelock's that runs on a side. Whatever fails here, the program then runs untouched.

import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import "../../flow/mod.ts";
import { ownSources } from "../../harness/loading/on_demand.ts";
import { Machinery } from "../../harness/machinery/machinery.ts";
import { carrying } from "../../record/context.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { versionObstacle as denoTooOld } from "../../runtime/deno.ts";
import { versionObstacle as nodeTooOld } from "../../runtime/node.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { disk } from "../aside.ts";
import { here } from "../here.ts";
import { type Briefing, decode, FOLDER_PREFIX } from "../protocol.ts";
import { configOf } from "./config.ts";
import { attachToDenoWorker } from "./deno_worker.ts";
import { Journal } from "./journal.ts";
import { attachToNodeThread, attachToProcess } from "./node_side.ts";

/** What the generated first module calls, where it runs the entry module itself. */
export interface Booted {
  /** On Node, around that. */
  around(run: () => void): void;
  /** In a Deno worker: a message has come, and the entry module has run. */
  onMessage?(event: Event): void;
  onEvaluated?(): void;
}

export async function boot(text: string): Promise<Booted> {
  const briefing = decode<Briefing>(text);
  const { kind, root, configFile } = briefing;
  const isDeno = "Deno" in globalThis;
  const obstacle = isDeno ? denoTooOld(Deno.version.deno) : nodeTooOld(process.versions.node);
  if (obstacle) throw new Error(obstacle.cause);
  if (!isDeno && process.env.NODE_V8_COVERAGE) throw new Error("Node's own coverage is on");
  here.folder = dirname(briefing.reports);
  const files = {
    reports: disk.openSync(briefing.reports, "a"),
    orders: disk.openSync(briefing.orders, "r"),
  };
  const config = await configOf(briefing);
  const machinery = await Machinery.start({
    runtime: runtimeFor(briefing),
    root,
    config,
    preload: configFile,
    isGenerated: (script) => script.includes(FOLDER_PREFIX),
  });
  const journal = new Journal(machinery, files, briefing.options);
  const around: Booted["around"] = (run) => carrying(journal.topLevel, run);
  if (kind === "process") attachToProcess(journal);
  else if (isDeno) return { around, ...attachToDenoWorker(journal, kind) };
  else attachToNodeThread(journal);
  return { around };
}

function runtimeFor({ kind, entry, isGenerated, variables, lent }: Briefing): Runtime {
  const runtime = currentRuntime();
  const isReadLent = lent.some((permission) => Reflect.get(permission, "name") === "read");
  return {
    ...runtime,
    files: {
      ...runtime.files,
      stat(path): ReturnType<Runtime["files"]["stat"]> {
        if (isGenerated && path === fileURLToPath(entry)) {
          return { size: 0, modified: Date.now(), version: "" };
        }
        return runtime.may("read", path) ? runtime.files.stat(path) : undefined;
      },
    },
    entry: () => entry,
    env: (name) => name in variables ? variables[name] : runtime.env(name),
    // What will be needed later is then loaded now.
    may: (access: "env" | "read" | "write", path?: string) =>
      !(isReadLent && access === "read" && path === ownSources())
      && runtime.may(access as "read", path!),
    loadScript(url, context, next): ReturnType<Runtime["loadScript"]> {
      const script = runtime.loadScript(url, context, next);
      return script && url === entry && kind !== "process" && runtime.name === "deno"
        ? { ...script, source: asMain(script.source) }
        : script;
    },
  };
}

/** Deno takes tracelock's module for a worker's main one. */
function asMain(source: string): string {
  if (!/\bimport\.meta\b(?!\.(?:url|dirname|filename|resolve))/.test(source)) return source;
  return source.replace(/^(?:#!.*\n)?/, "$&import.meta.main = true;");
}
