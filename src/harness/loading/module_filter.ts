import type { Role } from "../../instrument/table.ts";
import { type PackageFile, packageFileOf } from "../../shared/package_file.ts";
import { isWindowsPath, withForwardSlashes } from "../../shared/paths.ts";
import { relativePath } from "../project.ts";
import type { Exists } from "./globs.ts";
import { loadNow } from "./on_demand.ts";

const TEST_FILE = /(?:^|[/._-])(?:test|spec|bench)\.[cm]?[jt]sx?$/;
const TEST_HELPER = new RegExp(
  String
    .raw`(?:^|/)(?:tests?|__tests__|__mocks__|test[_-]?data|fixtures|_?test[_-]?(?:utils?|helpers?))(?:/|$)`
    + String.raw`|(?:^|[/._-])test[_-]?(?:utils?|helpers?|common|setup)\.[cm]?[jt]sx?$`,
  "i",
);
const NOT_OURS = /^(?:\.\.\/)*(?:vendor|\.tracelock)\/|(?:^|\/)tracelock\.config\.[cm]?[jt]s$/;

export interface FilterSettings {
  /** The project root, under each name that it has. */
  roots: readonly string[];
  /** Code outside the root can be traced too if it is in this folder, and the load hook may read it. */
  repository?: { top: string; mayRead(path: string): boolean } | undefined;
  /** tracelock's own folders and the file that called `setup()`. */
  foreign: readonly string[];
  /** The test file. */
  entry: string | undefined;
  include: readonly string[];
  /** Those of `include` that match no file. */
  unmatched?: readonly string[];
  exclude: readonly string[];
  packages: readonly string[];
  exists?: Exists;
  /** The library that a file of a package is part of, if calls into it are recorded. */
  libraryOf?(file: PackageFile): Library | undefined;
}

export interface Library {
  /** As in the option `libraries`. */
  name: string;
  /** The user did not ask for it. */
  isOptional: boolean;
}

export interface FilteredModule {
  /** Its name in snapshots. */
  file: string;
  role: Role;
  /** A test or helper that is also excluded, and so may go without probes. */
  isOptional: boolean;
}

/** Decides which modules get probes. */
export class ModuleFilter {
  /** More files that the runner takes for tests or for their setup, whatever their names. */
  readonly tests: Set<string> = new Set();
  readonly #includes: ((file: string) => boolean) | undefined;
  readonly #includesHelper: ((file: string) => boolean) | undefined;
  readonly #excludes: ((file: string) => boolean) | undefined;

  constructor(readonly settings: FilterSettings) {
    this.#includes = matcherOf(settings.include, settings.exists);
    // `src/**` does not ask for `src/test_utils.ts`, but `src/test_utils.ts` does.
    this.#includesHelper = matcherOf(
      settings.include.filter((glob) => TEST_HELPER.test(glob)),
      settings.exists,
    );
    this.#excludes = matcherOf(settings.exclude, settings.exists);
  }

  /** Whether a module is tracelock's own, or the one that set it up. */
  isForeign(absolutePath: string): boolean {
    const path = withForwardSlashes(absolutePath).normalize();
    return this.settings.foreign.some((own) => isAtOrUnder(path, own));
  }

  /** Undefined for a module that is left untouched. */
  classify(absolutePath: string): FilteredModule | undefined {
    if (this.isForeign(absolutePath)) return undefined;
    const { roots, entry, packages } = this.settings;
    const path = withForwardSlashes(absolutePath).normalize();
    const root = roots.find((root) => isAtOrUnder(path, root));
    const local = root === undefined
      ? this.#pathInRepository(path)
      : path.slice(root.length).replace(/^\//, "");

    const inPackage = packageFileOf(local === undefined ? path : `/${local}`);
    if (inPackage) {
      const file = `npm:${inPackage.name}/${inPackage.file}`;
      if (packages.includes(inPackage.name) && !this.#excludes?.(file)) {
        return { file, role: "traced", isOptional: false };
      }
      const library = this.settings.libraryOf?.(packageFileOf(path)!);
      return library && { file: `npm:${library.name}`, role: "library", isOptional: library.isOptional };
    }
    if (local === undefined || NOT_OURS.test(local)) return undefined;

    const isExcluded = this.#excludes?.(local) ?? false;
    const isTest = path === entry || this.tests.has(path) || TEST_FILE.test(local)
      || TEST_HELPER.test(local) && !this.#includesHelper?.(local);
    if (isTest) return { file: local, role: "hidden", isOptional: isExcluded };
    if (isExcluded) return undefined;
    const isIncluded = this.#includes?.(local) ?? true;
    if (!isIncluded && root === undefined) return undefined;
    return { file: local, role: isIncluded ? "traced" : "hidden", isOptional: !isIncluded };
  }

  /** The path from the root, such as `../core/mod.ts`, of a module that is traced although it lies outside. */
  #pathInRepository(path: string): string | undefined {
    const { roots: [root], repository } = this.settings;
    return repository && isAtOrUnder(path, repository.top) && repository.mayRead(path)
      ? relativePath(root!, path)
      : undefined;
  }
}

/** Whether a path from the project root is that of the program itself, rather than of a test, a package or tracelock. */
export function isProgramFile(file: string): boolean {
  const isOfPackage = /(?:^|\/)(?:node_modules|\.vendor)\//.test(file);
  return !isOfPackage && ![NOT_OURS, TEST_FILE, TEST_HELPER].some((pattern) => pattern.test(file));
}

export function matcherOf(
  globs: readonly string[] | undefined,
  exists?: Exists,
): ((file: string) => boolean) | undefined {
  return globs?.length ? loadNow("harness/loading/globs").globMatcher(globs, exists) : undefined;
}

function isAtOrUnder(path: string, folder: string): boolean {
  if (isWindowsPath(folder)) [path, folder] = [path.toLowerCase(), folder.toLowerCase()];
  return path.startsWith(folder)
    && (path.length === folder.length || folder.endsWith("/") || path[folder.length] === "/");
}

/** The npm package that an entry of `include` could name. */
export function packageNamed(entry: string): string | undefined {
  return /^(?:npm:|node_modules\/)?((?:@[\w.-]+\/)?[\w-][\w.-]*)(?:@[^/]+)?$/.exec(
    entry.replace(/^((?:npm:|node_modules\/).*)\/\*\*$/, "$1"),
  )?.[1];
}
