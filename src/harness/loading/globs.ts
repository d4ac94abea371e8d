import picomatch from "npm:picomatch@^4.0.7";

/** Whether a path from the project root names a file or a folder. */
export type Exists = (path: string) => boolean;

/** Round brackets that hold no choice and follow no operator, as in `(shop)` and `(.)photo`. */
const PLAIN_GROUP = /(?<![?*+@!\\])\(([^()|]*)\)/g;
const OUTSIDE = /^(?:\.\.\/)+/;

/**
 * Matches paths from the project root. A folder's name stands for all that is in it. Routers name folders `(shop)`
 * and `[id]`, so brackets also match as they are written, and only so where the path exists.
 */
export function globMatcher(
  globs: readonly string[],
  exists: Exists = () => false,
): (file: string) => boolean {
  const matcherOf = (globs: readonly string[]): (file: string) => boolean =>
    picomatch(patternsOf(globs, exists), { dot: true, windows: false });
  const matches = matcherOf(globs);
  // No wildcard matches `..`, yet a glob that starts with `**` is meant for any folder, also one beside the project.
  const matchesAnywhere = matcherOf(globs.filter((glob) => glob.startsWith("**")));
  return (file) => matches(file) || OUTSIDE.test(file) && matchesAnywhere(file.replace(OUTSIDE, ""));
}

function patternsOf(globs: readonly string[], exists: Exists): string[] {
  const patterns = globs.flatMap((glob) => {
    const [written, rest] = splitAtDisk(tidy(glob), exists);
    const readings = [rest.replace(PLAIN_GROUP, "\\($1\\)"), rest.replace(/[()[\]]/g, "\\$&")];
    return [...new Set(readings)].map((reading) => [escaped(written), reading].filter(Boolean).join("/"));
  });
  return patterns.flatMap((glob) => [glob, `${glob}/**`]);
}

/** The part of a glob before its first wildcard. */
export function globBase(glob: string): string {
  return picomatch.scan(tidy(glob)).base;
}

/** The leading segments that exist as they are written, and the rest. */
function splitAtDisk(glob: string, exists: Exists): [written: string, rest: string] {
  const segments = glob.split("/");
  let count = 0;
  const mayBeName = (segment: string | undefined): boolean => !!segment && !/[*?]|^\.\.$/.test(segment);
  while (mayBeName(segments[count]) && exists(segments.slice(0, count + 1).join("/"))) count++;
  return [segments.slice(0, count).join("/"), segments.slice(count).join("/")];
}

function escaped(path: string): string {
  return path.replace(/[()[\]{}!+@|]/g, "\\$&");
}

function tidy(glob: string): string {
  return glob.normalize().replaceAll("\\", "/").replace(/^\.(?:\/|$)|\/$/g, "") || "**";
}
