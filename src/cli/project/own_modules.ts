import { extname } from "node:path";

/** The names under which a project may import tracelock. */
export const PACKAGE_NAMES: readonly string[] = ["tracelock", "@tracelock/tracelock"];

/** The URL of one of this copy's modules, by its path less the extension: the npm package has JavaScript. */
export function ownModule(path: string): string {
  return new URL(`../../../${path}${extname(import.meta.url)}`, import.meta.url).href;
}

/** Code that declares `locate(specifier)`: its URL as the project resolves it, or undefined. */
export const LOCATE = "const locate = (name) => { try { return import.meta.resolve(name); } catch {} };";
