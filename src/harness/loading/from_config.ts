import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { TracelockError } from "../../shared/error.ts";
import { IS_ON_DISK, ownUrl } from "../../shared/own_files.ts";
import { splitSpecifier } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { readRunRequest } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { readText, relativePath } from "../project.ts";
import type { Exists } from "./globs.ts";
import { libraryFinder } from "./libraries.ts";
import { ModuleFilter, packageNamed } from "./module_filter.ts";
import { loadNow } from "./on_demand.ts";

/** The filter for a project on disk. Refuses an `include` that names nothing, as every trace would be empty. */
export function filterFromConfig(
  runtime: Runtime,
  root: string,
  config: Config,
  onObstacle: (obstacle: Obstacle) => void,
  preload?: string,
  entry?: string,
): ModuleFilter {
  const { files } = runtime;
  const include: string[] = [];
  const packages: string[] = [];
  const exists = (path: string): boolean => !!files.stat(join(root, path));
  const compared = readRunRequest(runtime)?.side?.repository;
  for (const item of config.include ?? []) {
    const name = packageNamed(item);
    const base = loadNow("harness/loading/globs").globBase(item);
    if (!runtime.may("read", join(root, base)) && base.startsWith("..")) {
      throw new TracelockError(
        `The option "include" has "${item}", which may not be read. Let --allow-read cover it.`,
      );
    }
    if (!base.startsWith("node_modules/") && exists(base)) {
      include.push(item);
    } else if (name && isInstalled(runtime, root, name)) packages.push(name);
    else {
      throw new TracelockError(
        `The option "include" has "${item}", which is neither in the project nor an installed npm package. `
          + `Globs start from the project root, ${root}.`,
      );
    }
  }
  const unmatched = findUnmatched(runtime, root, include, exists, packages.length > 0);
  // A workspace's package is installed as a link, and its modules load from the folder that the link leads to.
  if (compared && include.length > 0) {
    include.push(...packages.flatMap((name) => linkedFolder(runtime, root, name) ?? []));
  }
  const libraries = config.libraries ?? [];
  const absent = libraries.find((item) =>
    item.startsWith(".") || !isInstalled(runtime, root, splitSpecifier(item).name)
  );
  if (absent !== undefined) {
    throw new TracelockError(
      `The option "libraries" has "${absent}", which is not an installed npm package. Correct it, or install it `
        + "from npm: Deno gives the load hook no source for a module from JSR or a URL.",
    );
  }
  for (const { name, module = [] } of config.adapters ?? []) {
    const lost = [module].flat().find((item) => typeof item === "string" && !isModule(runtime, root, item));
    if (lost === undefined) continue;
    throw new TracelockError(
      `The adapter "${name}" is for "${lost}", which is no installed npm package, no built-in module that starts with `
        + `"node:", and no file that starts with "./" from the project root, ${root}.`,
    );
  }
  const own = IS_ON_DISK
    ? ["src", "reporters", "mod.ts", "mod.js"].map((path) => fileURLToPath(ownUrl(path)))
    : [];
  const tidy = (path: string): string => withForwardSlashes(path).normalize();
  const top = compared ?? reachOf(root, include);
  return new ModuleFilter({
    // `require` follows symbolic links where `import` does not.
    roots: [root, files.realPath(root)].map(tidy),
    repository: top ? { top: tidy(top), mayRead: (path) => runtime.may("read", path) } : undefined,
    foreign: [...own, ...preload && preload !== entry ? [preload] : []].map(tidy),
    entry: entry && tidy(entry),
    include,
    unmatched,
    exclude: config.exclude ?? [],
    packages,
    exists,
    libraryOf: libraryFinder(runtime, libraries, (name) =>
      onObstacle({
        cause:
          `the option "libraries" has "${name}", which its package does not export, or which may not be read`,
        remedy: "Write it as it is imported, and let --allow-read cover the package.",
      })),
  });
}

/** The folder above the root that globs such as `../core` reach up to, if there are any. */
function reachOf(root: string, include: readonly string[]): string | undefined {
  const levels = Math.max(
    0,
    ...include.map((glob) => /^(?:\.\.(?:\/|$))*/.exec(glob)![0].split("..").length - 1),
  );
  return levels > 0 ? join(root, "../".repeat(levels), ".") : undefined;
}

/** One glob among several may be there for files to come, so only a list that matches nothing at all is refused. */
function findUnmatched(
  runtime: Runtime,
  root: string,
  include: string[],
  exists: Exists,
  hasPackages: boolean,
): string[] {
  const unmatched = include.filter((glob) => {
    const { globBase, globMatcher } = loadNow("harness/loading/globs");
    return !hasFile(runtime, root, globBase(glob), globMatcher([glob], exists));
  });
  if (unmatched.length === 0 || unmatched.length < include.length || hasPackages) return unmatched;
  throw new TracelockError(
    `The option "include" has ${unmatched.map((glob) => `"${glob}"`).join(" and ")}, which `
      + `${unmatched.length > 1 ? "match" : "matches"} no file. Globs start from the project root, ${root}.`,
  );
}

/** Looks under `base`, nearest first, until something matches. */
function hasFile(
  { files }: Runtime,
  root: string,
  base: string,
  matches: (file: string) => boolean,
): boolean {
  const seen = new Set<string>();
  const queue = [base];
  for (const path of queue) {
    try {
      const names = files.list(join(root, path)).filter((name) => name !== "node_modules" && name !== ".git");
      if (names.length === 0 && path && matches(path.normalize())) return true;
      // A link may lead back up.
      if (names.length === 0 || seen.size === seen.add(files.realPath(join(root, path))).size) continue;
      for (const name of names) queue.push(path ? `${path}/${name}` : name);
    } catch {
      // No module comes from a folder that may not be read.
    }
  }
  return false;
}

function isModule(runtime: Runtime, root: string, specifier: string): boolean {
  if (specifier.startsWith("node:")) return isBuiltin(specifier);
  if (specifier.startsWith(".")) {
    return specifier.startsWith("./") && !!runtime.files.stat(join(root, specifier));
  }
  return isInstalled(runtime, root, splitSpecifier(specifier).name);
}

/** The folder of a package in the nearest `node_modules` that has it. */
export function installedFolder(runtime: Runtime, root: string, name: string): string | undefined {
  // In a monorepo it may have been hoisted.
  for (let folder = root, below = ""; folder !== below; [below, folder] = [folder, dirname(folder)]) {
    const path = join(folder, "node_modules", name);
    if (name && runtime.may("read", folder) && runtime.files.stat(path)) return path;
  }
  return undefined;
}

/** The path from the root at which an installed package really lies. */
function linkedFolder(runtime: Runtime, root: string, name: string): string | undefined {
  const folder = installedFolder(runtime, root, name);
  return folder && relativePath(root, runtime.files.realPath(folder));
}

function isInstalled(runtime: Runtime, root: string, name: string): boolean {
  if (installedFolder(runtime, root, name)) return true;
  return ["deno.json", "deno.jsonc", "deno.lock", "package.json"].some((manifest) => {
    const text = readText(runtime, join(root, manifest));
    return [`npm:${name}@`, `npm:${name}"`, `"${name}@`, `"${name}":`].some((mention) =>
      text.includes(mention)
    );
  });
}
