// Makes "tracelock" resolve in the project, and in every other clone of it.

import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { relativePath } from "../../harness/project.ts";
import { TracelockError } from "../../shared/error.ts";
import { ownModule } from "../../shared/own_files.ts";
import { VERSION } from "../../shared/version.ts";
import { foldersUpFrom } from "../project/deno_config.ts";
import { isIgnored } from "../project/git.ts";
import type { JsonFile } from "../project/json_file.ts";
import { addMissing, type Plan } from "./plan.ts";
import { VENDORED, VendoredCopy } from "./vendored_copy.ts";

const TARBALL_ROUTE = "Put its tarball in the repository and install that, as docs/install.md shows.";

/** Whether the project has tracelock as an npm package. Sees to it that other clones get its tarball. */
export function adoptPackage(plan: Plan): boolean {
  const source = rangeOf(plan.npmManifest, "tracelock");
  if (source === undefined) return !!installed(plan.root, "tracelock");
  const [, path] = /^(?:git\+)?file:(?:\/\/)?([^#]*)/.exec(source) ?? [];
  if (path) seeToClones(plan, resolve(plan.root, path), TARBALL_ROUTE);
  return true;
}

/** Node has no other route. */
export function requirePackage(plan: Plan): void {
  if (!adoptPackage(plan)) plan.warnings.push(`Node needs tracelock as an npm package. ${TARBALL_ROUTE}`);
}

/** Maps tracelock's modules. A checkout that the project does not name yet is copied into it. */
export function mapImports(plan: Plan): void {
  const map = importMapOf(plan);
  const vendored = pathToFileURL(join(plan.root, VENDORED, "mod.ts")).href;
  const named = map.get("imports", "tracelock");
  const home = typeof named === "string" ? named : publishedSpecifier() ?? specifierOf(vendored, map);
  addMissing(map, "imports", { tracelock: home });

  const [, folder, extension] = /^(.*)mod(\.[jt]s)$/.exec(home) ?? [];
  if (!extension) {
    // A package's other exports come with its name, but only in deno.json itself.
    if (map !== plan.denoManifest) {
      addMissing(map, "imports", { "tracelock/": `${home.replace(/:\/?/, ":/")}/` });
    }
    return;
  }
  addMissing(map, "imports", {
    "tracelock/cli": `${folder}cli${extension}`,
    "tracelock/reporters": `${folder}reporters/mod${extension}`,
    "tracelock/rules": `${folder}src/rules/mod${extension}`,
  });
  const url = new URL(home, pathToFileURL(map.path)).href;
  if (!url.startsWith("file:")) return;
  const path = dirname(fileURLToPath(url));
  if (url === vendored && /^file:.*\.ts$/.test(ownModule("mod"))) vendor(plan, path, map);
  seeToClones(plan, path, "Remove its imports and run `init` again, for a copy that you can commit.");
  exclude(plan, path);
}

/** The path of something in the nearest node_modules that has it. */
export function installed(root: string, name: string): string | undefined {
  return foldersUpFrom(root).map((folder) => join(folder, "node_modules", name)).find(existsSync);
}

export function rangeOf(manifest: JsonFile, name: string): string | undefined {
  return ["devDependencies", "dependencies"].map((section) => manifest.get(section, name))
    .find((range) => typeof range === "string");
}

function vendor(plan: Plan, path: string, map: JsonFile): void {
  const checkout = dirname(fileURLToPath(ownModule("mod")));
  plan.copy = new VendoredCopy(checkout, path);
  exclude(plan, checkout);

  // Deno fetches what the copy imports, unless node_modules is for the user to fill.
  const { denoManifest: deno, npmManifest: npm } = plan;
  const mode = deno.get("nodeModulesDir") ?? (npm.exists && !deno.get("vendor") ? "manual" : "auto");
  if (deno.get("lock", "frozen") && plan.copy.isEdited) {
    plan.prerequisite = `deno cache --frozen=false ${relativePath(process.cwd(), join(path, "cli.ts"))}`;
  }
  if (mode !== "manual") return;
  const [file, section] = npm.exists ? [npm, "devDependencies"] : [map, "imports"];
  const { text } = file;
  for (const [name, range] of plan.copy.packages) {
    const specifier = `npm:${name}@${range}`;
    const theirs = npm.exists ? rangeOf(npm, name) : map.get(section, name);
    if (theirs === undefined) file.set([section, name], npm.exists ? range : specifier);
    else if (theirs !== range && theirs !== specifier) {
      addMissing(file, section, { [`tracelock-${name.replace(/.*\//, "")}`]: specifier });
    }
  }
  const lock = Object.entries({ npm: "package-lock.json", pnpm: "pnpm-lock.yaml", yarn: "yarn.lock" })
    .find(([, name]) => existsSync(join(plan.root, name)));
  if (file.text !== text) plan.prerequisite = `${lock?.[0] ?? "deno"} install`;
}

/** Keeps a folder inside the project from Deno's tests, checks and publishing. */
function exclude({ root, denoManifest }: Plan, path: string): void {
  const inner = relativePath(root, path);
  const listed = [denoManifest.get("exclude") ?? []].flat().map((item) =>
    `${item}`.replace(/^\.\/|\/$/g, "")
  );
  if (!inner || isOutside(inner) || listed.some((item) => `${inner}/`.startsWith(`${item}/`))) return;
  denoManifest.push(["exclude"], inner);
}

function seeToClones(plan: Plan, path: string, remedy: string): void {
  const top = foldersUpFrom(plan.root).find((folder) => existsSync(join(folder, ".git"))) ?? plan.root;
  const inner = relativePath(plan.root, path);
  if (isOutside(relativePath(top, path))) {
    plan.warnings.push(
      `tracelock comes from ${inner}, which other clones of this project will lack. ${remedy}`,
    );
  } else if (!isOutside(inner)) {
    // git does not look into a folder that it ignores, so each on the way is let in.
    const parts = inner.split("/").map((_, index, names) => names.slice(0, index + 1).join("/"));
    for (const part of parts.filter((part) => part !== "node_modules")) {
      const isFolder = part !== inner || !/\.t(?:ar\.)?gz$/.test(part);
      if (!isIgnored(plan.root, isFolder ? `${part}/` : part)) continue;
      if (part.startsWith(".vendor") || !isFolder) plan.addPattern(".gitignore", `!/${part}`);
      else {
        return void plan.warnings.push(`git ignores ${part}, so other clones will lack tracelock. ${remedy}`);
      }
    }
  }
}

/** `imports` and `scopes` switch off the import map that a manifest names. */
function importMapOf(plan: Plan): JsonFile {
  const manifest = plan.denoManifest;
  const path = manifest.get("importMap");
  if (typeof path !== "string" || manifest.get("imports") || manifest.get("scopes")) return manifest;
  if (path.startsWith("file:")) return plan.json(fileURLToPath(path));
  if (!/^\w{2,}:/.test(path)) return plan.json(resolve(plan.root, path));
  throw new TracelockError(
    `Cannot add tracelock to the import map ${path}, which is not a file. Copy that into the project first.`,
  );
}

/** How any project can name this copy of tracelock. Undefined for a checkout. */
function publishedSpecifier(): string | undefined {
  const url = ownModule("mod");
  if (url.startsWith("https://jsr.io/")) return `jsr:@tracelock/tracelock@^${VERSION}`;
  if (/\/node_modules\/\.deno\/|\/npm\/[^/]+\/tracelock\/\d/.test(url)) return `npm:tracelock@^${VERSION}`;
  if (!url.startsWith("file:")) return url;
  if (url.endsWith(".ts")) return undefined;
  throw new TracelockError(
    `This tracelock is in ${
      realpathSync(new URL(".", url))
    }, where the project cannot import it. ${TARBALL_ROUTE}`,
  );
}

function specifierOf(url: string, map: JsonFile): string {
  const path = relativePath(dirname(map.path), fileURLToPath(url));
  return isAbsolute(path) ? url : path.replace(/^(?!\.\.\/)/, "./");
}

function isOutside(path: string): boolean {
  return isAbsolute(path) || path.split("/")[0] === "..";
}
