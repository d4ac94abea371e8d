// The file that Node runs when it is given a folder, or a path with no extension.

import { join } from "node:path";
import { readText } from "../../harness/project.ts";
import type { Runtime } from "../../runtime/runtime.ts";

/** Node's own, and then those that a transpiler such as tsx adds. */
const EXTENSIONS = [".js", ".ts", ".tsx", ".jsx"];

/** The files to try, in Node's order. Its own resolver would ask a test's stubs and the program's hooks. */
export function* candidatesFor(runtime: Runtime, path: string): Generator<string> {
  yield* withExtensions(path);
  const main = mainOf(runtime, path);
  if (main) {
    yield join(path, main);
    yield* withExtensions(join(path, main));
    yield* withExtensions(join(path, main, "index"));
  }
  yield* withExtensions(join(path, "index"));
}

function withExtensions(path: string): string[] {
  return EXTENSIONS.map((extension) => path + extension);
}

function mainOf(runtime: Runtime, folder: string): string | undefined {
  try {
    const { main } = JSON.parse(readText(runtime, join(folder, "package.json")));
    return typeof main === "string" ? main : undefined;
  } catch {
    return undefined;
  }
}
