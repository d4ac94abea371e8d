/** A file of an npm package, in a `node_modules` folder or in Deno's cache. */
const PACKAGE_FILE =
  /^(.*(?:\/node_modules\/((?:@[^/]+\/)?[^/]+)|\/npm\/[^/]+[._][^/]+\/((?:@[^/]+\/)?[^/]+)\/\d+\.\d+\.[^/]+))\/(.+)/;

export interface PackageFile {
  name: string;
  folder: string;
  /** From that folder. */
  file: string;
}

/** @param path With forward slashes. */
export function packageFileOf(path: string): PackageFile | undefined {
  const match = PACKAGE_FILE.exec(path);
  return match ? { name: (match[2] ?? match[3])!, folder: match[1]!, file: match[4]! } : undefined;
}

/** `@scope/name/a/b` as the package and the path in it, which is empty for the package itself. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const [, name = "", subpath = ""] = /^(?:npm:)?((?:@[^/]+\/)?[^/@]+)(?:@[^/]+)?\/?(.*)/s.exec(specifier)
    ?? [];
  return { name, subpath };
}
