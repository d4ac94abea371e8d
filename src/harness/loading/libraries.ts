import { posix } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";
import { type PackageFile, splitSpecifier } from "../../shared/package_file.ts";
import type { Library } from "./module_filter.ts";
import { filesOfExport } from "./package_exports.ts";

/** Guards that call no project code, so that nothing else would show that one has gone. */
const GUARDS = ["basic-auth", "bearer-auth", "csrf", "ip-restriction", "jwk", "jwt"].map((name) =>
  `hono/${name}`
);

/** Finds the library that a file belongs to. A path in a package, as in `hono/cors`, goes before the package. */
export function libraryFinder(
  runtime: Runtime,
  names: readonly string[],
  onUnknown: (name: string) => void,
): (file: PackageFile) => Library | undefined {
  const libraries = [...new Set([...names, ...GUARDS])]
    .map((name) => ({ ...splitSpecifier(name), given: name }))
    .sort((a, b) => b.subpath.length - a.subpath.length);
  const known = new Map<string, string[]>();
  const placesOf = (folder: string, subpath: string, given: string): string[] => {
    const key = `${folder}/${subpath}`;
    if (!known.has(key)) {
      // Where Hono may not be read, its guards are taken to be where they have always been.
      const usual = GUARDS.includes(given)
        ? ["dist", "dist/cjs"].map((top) => `${top}/middleware/${subpath}/index.js`)
        : [];
      const files = filesOfExport(runtime, folder, subpath) ?? usual;
      if (files.length === 0 && names.includes(given)) onUnknown(given);
      // An index only gathers the files around it.
      known.set(key, files.map((file) => /\/index\.\w+$/.test(file) ? `${posix.dirname(file)}/` : file));
    }
    return known.get(key)!;
  };
  return ({ name, folder, file }) => {
    const found = libraries.find(({ name: owner, subpath, given }) =>
      owner === name && (!subpath || placesOf(folder, subpath, given).some((place) => file.startsWith(place)))
    );
    return found && {
      name: found.subpath ? `${name}/${found.subpath}` : name,
      isOptional: !names.includes(found.given),
    };
  };
}
