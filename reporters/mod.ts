/**
 * The built-in reporters, and all that they are made of, for writing your own.
 *
 * @example
 * ```ts
 * import { counted, printable, type Reporter } from "tracelock/reporters";
 *
 * export const headlines: Reporter = {
 *   onRun({ causes }, output) {
 *     for (const { impact, summary = "", tests } of causes) {
 *       output.write(`[${impact}] ${printable(summary)}: ${counted(tests.length, "test")}\n`);
 *     }
 *   },
 * };
 * ```
 *
 * @module
 */

import { github } from "./github.ts";
import { html } from "./html/mod.ts";
import { json } from "./json/mod.ts";
import { junit } from "./junit.ts";
import type { Reporter } from "./kit.ts";
import { lcov } from "./lcov.ts";
import { markdown } from "./markdown/mod.ts";
import { pretty } from "./pretty/mod.ts";

export { traceToJson } from "./json/trace.ts";
export * from "./kit.ts";
export { sequenceDiagram } from "./mermaid.ts";
export { github, html, json, junit, lcov, markdown, pretty };

/** By the name that `--reporter` and the `reporters` option take. */
export const builtInReporters: Record<string, Reporter> = {
  pretty,
  json,
  junit,
  github,
  markdown,
  html,
  lcov,
};
