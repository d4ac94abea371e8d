// Finds the code of the project's repository that ran with no probes, as it lies outside the project root.

import { dirname, join } from "node:path";
import { ModuleFilter } from "../harness/loading/module_filter.ts";
import { relativePath } from "../harness/project.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { packageFileOf } from "../shared/package_file.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import type { UntracedCode } from "./finding.ts";

const MANIFESTS = ["deno.json", "deno.jsonc", "package.json", "pnpm-workspace.yaml"];

/**
 * @param scripts Those in which V8 has seen a function run.
 * @param given The option `include`.
 */
export function findUntracedCode(
  runtime: Runtime,
  root: string,
  filter: ModuleFilter,
  scripts: Iterable<string>,
  given: readonly string[] = [],
): UntracedCode[] {
  const unprobed = [...scripts].flatMap((script) => pathOfScript(script) ?? [])
    .filter((path) =>
      !packageFileOf(withForwardSlashes(path)) && !filter.isForeign(path) && !filter.classify(path)
    );
  if (unprobed.length === 0) return [];
  // It leaves out what this one would, had it the whole repository: tests, and what the user has excluded.
  const repository = { top: withForwardSlashes(topOfRepository(runtime, root)), mayRead: () => true };
  const wider = new ModuleFilter({ ...filter.settings, include: [], repository });
  const include = filter.settings.include.length > 0 ? [...given] : [".", ...given];
  return unprobed.filter((path) => wider.classify(path)?.role === "traced" && !filter.tests.has(path))
    .map((path) => ({
      type: "untraced-code",
      subject: relativePath(root, homeOf(runtime, root, path)),
      include,
      isReadable: runtime.may("read", path),
    }));
}

/** Git's work tree. A copy with no `.git`, as in a container, reaches up to its last manifest. */
function topOfRepository(runtime: Runtime, root: string): string {
  let top = root;
  for (let folder = root, below = ""; folder !== below; [below, folder] = [folder, dirname(folder)]) {
    if (!runtime.may("read", folder)) top = folder;
    else if (runtime.files.stat(join(folder, ".git"))) return folder;
    else if (hasManifest(runtime, folder)) top = folder;
  }
  return top;
}

/** The package that a file is in. Failing that, the widest folder around it that does not hold the root. */
function homeOf(runtime: Runtime, root: string, path: string): string {
  const holdsRoot = (folder: string): boolean => /^(?:\.\.(?:\/|$))*$/.test(relativePath(root, folder));
  let home = path;
  while (!holdsRoot(dirname(home)) && dirname(home) !== home) {
    home = dirname(home);
    // A build often has a manifest of its own, which only says what kind of modules it holds.
    if (hasManifest(runtime, home) && !/[/\\](?:dist|build|lib)[/\\]\w+$|[/\\](?:dist|build)$/.test(home)) {
      break;
    }
  }
  return home;
}

function hasManifest({ may, files }: Runtime, folder: string): boolean {
  return may("read", folder) && MANIFESTS.some((name) => files.stat(join(folder, name)));
}
