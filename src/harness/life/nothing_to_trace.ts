// The load hook and the witness must start before a test file loads, and cost more than a small file's tests. Reading
// ahead spares them in a file that cannot come to trace anything. Whatever is in doubt counts as a use.

import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { ENTRIES } from "../../shared/own_files.ts";
import { readText } from "../project.ts";
import type { SessionSettings } from "./test_file.ts";

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(["'])([^"'\n]+)\1/g;
const COMPUTED_IMPORT = /\b(?:import|require)\s*\((?!\s*(["'])[^"'\n]*\1\s*[,)])|\bcreateRequire\b/;
/** They may come by way of a global or of a package, so that a module need not name tracelock. */
const CALL_OF_OURS = /\b(?:traced|record)\s*\(/;
/** The configuration names it anyway, and may hand them on under any name. */
const USE_BY_CONFIG = /\b(?:traced|record)\b|\*\s*as\b/;
const OWN_PACKAGE = /^(?:npm:|jsr:)?(?:@tracelock\/)?tracelock(?:[@/]|$)/;
const SCRIPT = /\.[cm]?[jt]sx?$/;
const OF_OTHERS = /^(?!file:)|\/node_modules\//;

/** For a test that is traced after all. */
export const UNFORESEEN: Obstacle = {
  cause: "it has no snapshot and none of its own modules imports tracelock, so tracing was not started",
  remedy: "Add `import \"tracelock\";` to the file.",
};

export function hasNothingToTrace(
  { runtime, environment: { isUpdating, run }, config, preload, place }: Omit<SessionSettings, "runner">,
): boolean {
  if (config.all || run?.all || run?.coverage || isUpdating || !preload || runtime.obstacle()) return false;
  try {
    if (runtime.files.stat(join(place.snapshot.folder, place.snapshot.file))) return false;
    const source = readText(runtime, preload);
    if (USE_BY_CONFIG.test(source) || COMPUTED_IMPORT.test(source) || OF_OTHERS.test(runtime.entry())) {
      return false;
    }
    const resolve = resolverOf(runtime, place.root);
    const ofConfig = specifiersIn(source).filter((specifier) => !OWN_PACKAGE.test(specifier))
      .map((specifier) => resolve(specifier, pathToFileURL(preload).href)).filter((url) =>
        !ENTRIES.includes(url)
      );
    return !mayReachTracelock(runtime, resolve, [runtime.entry(), ...ofConfig]);
  } catch {
    return false;
  }
}

function mayReachTracelock(runtime: Runtime, resolve: Resolver, roots: string[]): boolean {
  const urls = new Set(roots);
  for (const url of urls) {
    if (OF_OTHERS.test(url)) {
      if (url.replace(/.*\/node_modules\//, "").includes("tracelock")) return true;
      continue;
    }
    const bytes = runtime.files.read(fileURLToPath(url));
    if (!bytes) return true;
    const source = SCRIPT.test(url) ? new TextDecoder().decode(bytes) : "";
    if (source.includes("tracelock") || CALL_OF_OURS.test(source) || COMPUTED_IMPORT.test(source)) {
      return true;
    }
    for (const specifier of specifiersIn(source)) urls.add(resolve(specifier, url));
  }
  return false;
}

function specifiersIn(source: string): string[] {
  return Array.from(source.matchAll(SPECIFIER), (match) => match[2]!);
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
