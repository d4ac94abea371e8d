// Vite's optimizer bundles a package into a file of its own, and lists beside it what each bundle was made from.

import { basename, dirname, join, resolve } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";
import { readText } from "../project.ts";

const IN_BUNDLES = /[\\/]deps(?:_\w+)?[\\/][^\\/]+\.js$/;

export interface BundledEntry {
  /** The absolute path of the package's own file. */
  path: string;
  /** Then its exports are the bundle's default export. */
  isCommonJs: boolean;
}

interface Metadata {
  optimized?: Record<string, { src: string; file: string; needsInterop?: boolean }>;
}

/** Undefined for a file that is no such bundle. */
export function entryOfBundle(runtime: Runtime, path: string): BundledEntry | undefined {
  if (!IN_BUNDLES.test(path)) return undefined;
  const folder = dirname(path);
  try {
    const { optimized = {} }: Metadata = JSON.parse(readText(runtime, join(folder, "_metadata.json")));
    const bundle = Object.values(optimized).find(({ file }) => file === basename(path));
    return bundle && { path: resolve(folder, bundle.src), isCommonJs: !!bundle.needsInterop };
  } catch {
    // Any other folder of that name.
    return undefined;
  }
}
