/** The names under which a project may import tracelock. */
export const PACKAGE_NAMES: readonly string[] = ["tracelock", "@tracelock/tracelock"];

/** Code that declares `locate(specifier)`: its URL as the project resolves it, or undefined. */
export const LOCATE = "const locate = (name) => { try { return import.meta.resolve(name); } catch {} };";
