import { dirname, join, resolve } from "node:path";
import { DenoConfig } from "./deno_config.ts";
import type { Project } from "./project.ts";
import { walkProject } from "./project_files.ts";

const SCRIPT = /\.[cm]?[jt]sx?$/;
const FOUND_BY_DENO = /(?:^|[/._])test\.\w+$|(?:^|\/)__tests__\//;

/** Where an update under Deno may write, as absolute paths. @param named The paths on the command line. */
export function snapshotFolders(project: Project, named: readonly string[]): string[] {
  const included = DenoConfig.find(project.root, []).workspace().flatMap((config) =>
    [config.get("test", "include") ?? []].flat().map((path) => resolve(config.folder, `${path}`))
  );
  const found = walkProject(project).files.filter((file) => FOUND_BY_DENO.test(file));
  const tests = [
    ...found.map((file) => project.path(file)),
    ...named.map((path) => resolve(path)),
    ...included,
  ];
  return [
    ...new Set(tests.filter((path) => SCRIPT.test(path)).map((path) => join(dirname(path), "__traces__"))),
  ];
}
