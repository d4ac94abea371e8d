// Nothing is installed for a commit. So it may import a package that the work tree has since dropped.

import { basename, dirname, join, posix } from "node:path";
import { splitSpecifier } from "../../shared/package_file.ts";
import { shellWord } from "../../shared/shell.ts";
import { printable } from "../../shared/terminal.ts";
import { JsonFile } from "../project/json_file.ts";
import { printWarning } from "../terminal/output.ts";
import { isTaken } from "./links.ts";
import { declaredPackages, specifiersIn, textOf } from "./manifests.ts";

export interface MissingPackage {
  name: string;
  /** As the manifest has it. */
  range: string;
  /** A file that imports it, from the top of the repository. */
  importer: string;
}

interface Side {
  /** The real repository. */
  top: string;
  /** The copy, with its links to the installed packages. */
  folder: string;
  files: readonly string[];
  /** The folders, from the top, whose packages ought to be installed. Those of an example or a site need not be. */
  homes: readonly string[];
}

/** The packages that a side declares and imports, and that are not installed. */
export function missingPackages(side: Side): MissingPackage[] {
  const { top, folder, files, homes } = side;
  const missing = new Map<string, MissingPackage>();
  for (const manifest of files.filter((file) => basename(file) === "package.json")) {
    const home = posix.dirname(manifest);
    const stores = storesFor(side, home);
    // With no node_modules, Deno or Yarn finds the packages by other means.
    if (stores.length === 0) continue;
    const today = declaredPackages(homes.includes(home) ? undefined : JsonFile.lenient(join(top, manifest)));
    const absent = new Map(
      [...declaredPackages(JsonFile.lenient(join(folder, manifest)))].filter(([name]) =>
        !today.has(name) && !stores.some((store) => isTaken(join(store, name)))
      ),
    );
    if (absent.size === 0) continue;
    for (const importer of files.filter((file) => isScriptIn(home, file))) {
      for (const { name } of specifiersIn(textOf(folder, importer)).map(splitSpecifier)) {
        if (absent.has(name) && !missing.has(name)) {
          missing.set(name, { name, range: absent.get(name)!, importer });
        }
      }
    }
  }
  return [...missing.values()];
}

/** Before the tests run, since those that lack a package can take long to fail. */
export function warnOfMissing(side: string, packages: readonly MissingPackage[]): void {
  if (packages.length === 0) return;
  const names = packages.map(({ name, importer }) => `"${name}" (in ${importer})`).join(", ");
  const words = packages.map(({ name, range }) => shellWord(`${name}@${range}`)).join(" ");
  printWarning(printable(
    `${side} imports what is not installed: ${names}. Tests that load that will fail there, and cannot be compared. `
      + `Install it for now (with npm: \`npm install --no-save ${words}\`).`,
  ));
}

/** The `node_modules` folders in which code of `home` finds packages. None if the copy itself has none of them. */
function storesFor({ top, folder }: Side, home: string): string[] {
  const between = (inner: string, outer?: string): string[] => [
    join(inner, "node_modules"),
    ...inner === outer || dirname(inner) === inner ? [] : between(dirname(inner), outer),
  ];
  const own = between(join(folder, home), folder).filter(isTaken);
  return own.length > 0 ? [...own, ...between(dirname(top))] : [];
}

function isScriptIn(home: string, file: string): boolean {
  return (home === "." || file.startsWith(`${home}/`)) && /(?<!\.d)\.[cm]?[jt]sx?$/.test(file);
}
