import { join } from "node:path";
import { relativePath } from "../../harness/project.ts";
import { TextFile } from "../project/text_file.ts";
import { findVitestConfig } from "../project/vitest_project.ts";
import type { Offer } from "./offers.ts";
import type { Plan } from "./plan.ts";

const IMPORT = `import { tracelock } from "tracelock/vitest";`;
const NEW_CONFIG = `${IMPORT}
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [tracelock()],
});
`;

/** The start of the object that a configuration exports, also from a function, with what leads up to its first key. */
const CONFIG_START = /^export default\s+(?:define\w+\(\s*(?:(?:async\s*)?\([^()]*\)\s*=>\s*\(\s*)?)?\{(\s*)/m;
/** What may hold a bracket that is none, and the brackets. */
const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|(["'`])(?:\\[^]|(?!\1)[^\\])*\1|\bplugins\b(?:\s*:\s*\[(\s*))?|\.\.\.|[[\]{}()]/g;

/** Writes Vitest a configuration with the plugin, or offers to add the plugin to the one that it has. */
export function pluginOffer(plan: Plan, isModule: boolean): Offer | undefined {
  const path = findVitestConfig(plan.root);
  if (!path) {
    plan.text(join(plan.root, `vitest.config.${isModule ? "ts" : "mts"}`)).text = NEW_CONFIG;
    return undefined;
  }
  const { text } = new TextFile(path);
  if (text.includes("tracelock/vitest")) return undefined;
  const name = relativePath(plan.root, path);
  const edited = withPlugin(text);
  if (edited === undefined) {
    plan.warnings.push(
      `For \`vitest\` itself to trace, add \`${IMPORT}\` and \`plugins: [tracelock()]\` to ${name}.`,
    );
    return undefined;
  }
  const known = new Set(text.split(/\r?\n/));
  return {
    flag: "test-task",
    purpose: `add the plugin to ${name}, so that \`vitest\` traces too`,
    preview: edited.split(/\r?\n/).filter((line) => !known.has(line)).map((line) => `+ ${line}`),
    accept: () => void (plan.text(path).text = edited),
  };
}

/** Undefined unless it is plain where the plugin goes. */
export function withPlugin(text: string): string | undefined {
  const start = CONFIG_START.exec(text);
  if (!start) return undefined;
  const inside = start.index + start[0].length;
  let [at, addition] = [inside, `plugins: [tracelock()],${start[1] || " "}`];
  let depth = 0;
  for (const { 0: token, 2: gap, index } of text.slice(inside).matchAll(TOKEN)) {
    if (depth === 0 && gap !== undefined) {
      at = inside + index + token.length;
      addition = text[at] === "]" ? "tracelock()" : `tracelock(),${gap || " "}`;
    } else if (depth === 0 && (token === "plugins" || token === "...")) return undefined;
    if (gap !== undefined || "[{(".includes(token)) depth++;
    else if ("]})".includes(token) && --depth < 0) break;
  }
  // After what must come first, such as `/// <reference types="vitest/config" />`.
  const head = /^(?:\s*(?:\/\/.*|#!.*|\/\*[^]*?\*\/)\r?\n)*/.exec(text)![0].length;
  const line = IMPORT + (text.includes("\r\n") ? "\r\n" : "\n");
  return text.slice(0, head) + line + text.slice(head, at) + addition + text.slice(at);
}
