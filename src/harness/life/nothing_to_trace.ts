// The load hook and the witness must start before a test file loads, and cost more than a small file's tests. Reading
// ahead spares them in a file that cannot come to trace anything. Whatever is in doubt counts as a use.

import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { readText } from "../project.ts";
import type { OpenedFile, SessionSettings } from "./test_file.ts";

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(["'])([^"'\n]+)\1/g;
const COMPUTED_IMPORT = /\b(?:import|require)\s*\((?!\s*(["'])[^"'\n]*\1\s*[,)])|\bcreateRequire\b/;
const SCRIPT = /\.[cm]?[jt]sx?$/;
const OF_OTHERS = /^(?!file:)|\/node_modules\//;

/** For a test that is traced after all. */
export const UNFORESEEN: Obstacle = {
  cause: "it has no snapshot and none of its own modules imports tracelock, so tracing was not started",
  remedy: "Add `import \"tracelock\";` to the file.",
};

export function hasNothingToTrace(
  { runtime, environment: { isUpdating, run }, preload }: SessionSettings,
  { snapshot, tracesAll, root }: OpenedFile,
): boolean {
  if (!snapshot?.isEmpty || tracesAll || isUpdating || run?.coverage) return false;
  // The configuration may hand `traced` to the tests by way of a global.
  if (!preload || /\b(?:traced|record)\b/.test(readText(runtime, preload))) return false;
  try {
    return !mayReachTracelock(runtime, resolverOf(runtime, root));
  } catch {
    return false;
  }
}

function mayReachTracelock(runtime: Runtime, resolve: Resolver): boolean {
  const urls = new Set([runtime.entry()]);
  for (const url of urls) {
    if (OF_OTHERS.test(url)) {
      if (url === runtime.entry() || url.replace(/.*\/node_modules\//, "").includes("tracelock")) return true;
      continue;
    }
    const bytes = runtime.files.read(fileURLToPath(url));
    if (!bytes) return true;
    const source = SCRIPT.test(url) ? new TextDecoder().decode(bytes) : "";
    if (source.includes("tracelock") || COMPUTED_IMPORT.test(source)) return true;
    for (const [, , specifier] of source.matchAll(SPECIFIER)) urls.add(resolve(specifier!, url));
  }
  return false;
}

type Resolver = (specifier: string, importer: string) => string;

/** It throws for a name that only its importer can resolve. */
function resolverOf(runtime: Runtime, root: string): Resolver {
  // Deno keeps the import map from an npm package, such as ours.
  const manifest = join(root, "deno.json");
  const imports = Object.entries<string>(JSON.parse(readText(runtime, manifest) || "{}").imports ?? {})
    .sort(([a], [b]) => b.length - a.length);
  return (specifier, importer) => {
    const [name, target] = imports.find(([name]) => `${specifier}/`.startsWith(name.replace(/\/?$/, "/")))
      ?? [];
    if (name) return new URL(target + specifier.slice(name.length), pathToFileURL(manifest)).href;
    return /^(?:[./]|[a-z]+:)/.test(specifier)
      ? new URL(specifier, importer).href
      : import.meta.resolve(specifier);
  };
}
