import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";

/** Ends the URL of a sample that `deno test --doc` has cut out of a file. */
export const DOC_SAMPLE = /[#$]\d+-\d+\.\w+$/;

/** The file behind a script that V8 or the load hook names. A sample has none: loading its file would replace it. */
export function pathOfScript(script: string): string | undefined {
  if (DOC_SAMPLE.test(script)) return undefined;
  return script.startsWith("file:") ? fileURLToPath(script) : isAbsolute(script) ? script : undefined;
}
