// Finds the entries of options that match nothing. It goes by what exists on the disk and not by what ran, so it
// holds in a filtered or sharded run too.

export { findUnmatchedModules, findUnmatchedPatterns } from "./modules.ts";
export { findUnmatchedNames } from "./names.ts";
