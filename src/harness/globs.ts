import picomatch from "npm:picomatch@^4.0.7";

/** Matches paths from the project root. A folder's name stands for all that is in it. */
export function globMatcher(globs: readonly string[]): (file: string) => boolean {
  const patterns = globs.map(tidy).flatMap((glob) => [glob, `${glob}/**`]);
  return picomatch(patterns, { dot: true, windows: false });
}

/** The part of a glob before its first wildcard. */
export function globBase(glob: string): string {
  return picomatch.scan(tidy(glob)).base;
}

function tidy(glob: string): string {
  return glob.normalize().replaceAll("\\", "/").replace(/^\.(?:\/|$)|\/$/g, "") || "**";
}
