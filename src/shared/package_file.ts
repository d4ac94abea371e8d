/** A file of an npm package, in a `node_modules` folder or in Deno's cache. */
const PACKAGE_FILE =
  /^(.*(?:\/node_modules\/((?:@[^/]+\/)?[^/]+)|\/npm\/[^/]+[._][^/]+\/((?:@[^/]+\/)?[^/]+)\/\d+\.\d+\.[^/]+))\/(.+)/;

export interface PackageFile {
  name: string;
  folder: string;
  /** From that folder. */
  file: string;
}

/** Each module that loads is asked about several times in a row. */
let last: { path: string; found?: PackageFile | undefined } = { path: "" };

/** @param path With forward slashes. */
export function packageFileOf(path: string): PackageFile | undefined {
  if (path !== last.path) {
    const [, folder, installed, cached, file] = PACKAGE_FILE.exec(path) ?? [];
    last = { path, found: file ? { name: (installed ?? cached)!, folder: folder!, file } : undefined };
  }
  return last.found;
}

/** `@scope/name/a/b` as the package and the path in it, which is empty for the package itself. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const [, name = "", subpath = ""] = /^(?:npm:)?((?:@[^/]+\/)?[^/@]+)(?:@[^/]+)?\/?(.*)/s.exec(specifier)
    ?? [];
  return { name, subpath };
}
