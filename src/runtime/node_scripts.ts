import { builtInModule } from "../shared/real_process.ts";
import type { Runtime } from "./runtime.ts";
import { stripTypes } from "./strip_types.ts";

/** Unlike Deno, Node hands the load hook TypeScript as it is written, and removes the types afterwards. */
export const loadNodeScript: Runtime["loadScript"] = (url, context, next) => {
  if (context.importAttributes?.type) return undefined;
  const loaded = next(url, context);
  if (!/^(?:module|commonjs|typescript|$)/.test(loaded.format ?? "")) return undefined;
  if (loaded.source === undefined || loaded.source === null) return undefined;
  const text = typeof loaded.source === "string" ? loaded.source : new TextDecoder().decode(loaded.source);
  const source = loaded.format?.endsWith("typescript") ? withoutTypes(text, url) : text;
  if (source === undefined) return undefined;
  honourSourceMaps(url);
  // With no format left, Node tells an ES module from CommonJS by its syntax.
  return { ...loaded, format: loaded.format?.replace(/-?typescript$/, "") || undefined, source };
};

/** Undefined where Node would refuse the file, so that the user gets Node's own error. */
function withoutTypes(source: string, url: string): string | undefined {
  if (!process.features.typescript || url.includes("/node_modules/")) return undefined;
  try {
    return stripTypes(source, url, process.features.typescript === "transform");
  } catch {
    return undefined;
  }
}

/** Probes move columns, and only their source map moves them back. */
function honourSourceMaps(url: string): void {
  const Module = builtInModule("node:module");
  const { enabled, nodeModules, generatedCode } = Module.getSourceMapsSupport();
  const isPackage = url.includes("/node_modules/");
  if (enabled && (nodeModules || !isPackage)) return;
  Module.setSourceMapsSupport(true, { nodeModules: isPackage, generatedCode });
}
