import { builtInModule } from "../shared/real_process.ts";

/**
 * TypeScript as JavaScript, by the runtime's own means. Throws if that cannot be done.
 *
 * @param transforms Whether to take enums and the like too, which moves code and so adds a source map.
 */
export function stripTypes(source: string, url: string, transforms: boolean): string {
  const Module = builtInModule("node:module");
  const { emitWarning } = process;
  // Node would warn that the function is experimental, though the user never called it.
  process.emitWarning = () => {};
  try {
    return transforms
      ? Module.stripTypeScriptTypes(source, { mode: "transform", sourceMap: true, sourceUrl: url })
      : Module.stripTypeScriptTypes(source);
  } finally {
    process.emitWarning = emitWarning;
  }
}
