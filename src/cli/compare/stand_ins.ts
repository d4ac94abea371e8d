// Deno resolves the imports of all test files before it runs any, and gives up at the first that it cannot. So in the
// copy, the module at fault is replaced by one that throws Deno's message. Only the test files that need it then fail.

import { existsSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { ownPath } from "./links.ts";
import type { Stage } from "./stage.ts";

/** Each takes one more start of Deno. */
const MAX_MODULES = 100;
const HAS_RUN_TESTS = /^(?:FAILED \| \d+ passed|Ran \d+ test)/m;
const GRAPH_ERROR = /^error: (.*)\n(?:(?!error: ).*\n)*? {4}at (file:.*):\d+:\d+$/m;
const EXPORT = /\bexport\s*(?:\{([^}]*)\}|([\w$ *]+))/g;

export interface BrokenModule {
  /** The real path that it has in the work tree, or would have. */
  path: string;
  message: string;
}

/** Which module has kept Deno from running any test, and why. */
export function findBrokenModule(output: string): BrokenModule | undefined {
  const text = stripVTControlCharacters(output).replaceAll("\r\n", "\n");
  const [, message, url] = !HAS_RUN_TESTS.test(text) && GRAPH_ERROR.exec(text) || [];
  return url ? { path: fileURLToPath(url), message: message! } : undefined;
}

/** The replacements of one run of a side. */
export class StandIns {
  /** The paths in the copy. */
  readonly #replaced: string[] = [];

  constructor(readonly stage: Stage) {}

  /** Returns false for a module that is not the copy's own, and where it would not help. */
  replace({ path: real, message }: BrokenModule): boolean {
    const path = this.stage.mirrored(real);
    const isOwn = existsSync(path) && realpathSync(path) === path && ownPath(this.stage.live, path);
    if (!isOwn || this.#replaced.includes(path) || this.#replaced.length >= MAX_MODULES) return false;
    const text = standInFor(readFileSync(path, "utf8"), message);
    renameSync(path, this.#aside(this.#replaced.length));
    this.#replaced.push(path);
    writeFileSync(path, text);
    return true;
  }

  restore(): void {
    for (const [index, path] of this.#replaced.splice(0).entries()) renameSync(this.#aside(index), path);
  }

  #aside(index: number): string {
    return join(this.stage.folder, `replaced_${index}`);
  }
}

/** It has the module's exports, or its importers would fail for the lack of those before it could throw. */
function standInFor(source: string, message: string): string {
  const words = [...source.matchAll(EXPORT)].flatMap(([, list, declaration]) =>
    (list ?? declaration!).match(/[A-Za-z_$][\w$]*/g) ?? []
  );
  const exports = [...new Set(words)].map((word) => `nothing as ${word}`).join(", ");
  return `throw new Error(${JSON.stringify(message)});\nconst nothing = undefined;\nexport { ${exports} };\n`;
}
