import { resolve } from "node:path";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import type { Adapter, Hooks } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { type FileCall, HANDLE, isLeftOutAsHousekeeping } from "../housekeeping.ts";
import { option, pathOf, withSyncTwins } from "../reading.ts";

const DENO_FILES = "readFile readTextFile readDir writeFile writeTextFile open create mkdir remove truncate";
const NODE_FILES = "readFile readdir writeFile appendFile open mkdir rm rmdir unlink truncate "
  + "createReadStream createWriteStream";

export const denoFiles: Adapter = {
  name: "Deno files",
  attach: (_, hooks) => watchFiles(hooks, Deno, "Deno", DENO_FILES, "rename copyFile"),
};

export const nodeFiles: Adapter = {
  name: "node:fs",
  module: ["node:fs", "node:fs/promises"],
  attach(fs, hooks: OwnHooks): void {
    for (const holder of fs.promises ? [fs, fs.promises] : [fs]) {
      watchFiles(hooks, holder, "fs", NODE_FILES, "rename copyFile cp");
      hooks.effect(holder, withSyncTwins("mkdtemp"), ({ method, args: [prefix] }) => {
        hooks.places.tempPrefixes.add(withForwardSlashes(resolve(`${pathOf(prefix)}x`)).slice(0, -1));
        return `fs.${method}`;
      });
    }
  },
};

/** A package that reads its own files does so once, for whichever test needs it first. */
export function isPackageFile(path: string): boolean {
  return packageFileOf(withForwardSlashes(path)) !== undefined;
}

function watchFiles(hooks: Hooks, holder: object, prefix: string, singles: string, pairs: string): void {
  for (const [names, count] of [[singles, 1], [pairs, 2]] as const) {
    hooks.effect(holder, withSyncTwins(names), ({ method, args }) => {
      const paths = args.slice(0, count).map(pathOf);
      if (/^(?:read|open|createRead)/.test(method) && isPackageFile(paths[0] ?? "")) return undefined;
      const shown = paths.map((path) => path === undefined ? HANDLE : hooks.maskPath(path));
      const label = [`${prefix}.${method}`, ...shown].join(" ");
      return isLeftOutAsHousekeeping({ label, kind: kindOf(method, args), paths: shown }) ? undefined : label;
    });
  }
}

function kindOf(method: string, [, mode]: readonly unknown[]): FileCall["kind"] {
  if (/^readdir/i.test(method)) return "list";
  if (!method.startsWith("open")) return /^(?:read|createRead)/.test(method) ? "read" : "change";
  // Node takes flags, of which 0 is `O_RDONLY`, and Deno takes options.
  const writes = typeof mode === "string"
    ? /[wa+]/.test(mode)
    : typeof mode === "number"
    ? mode !== 0
    : option(mode, "write") || option(mode, "append");
  return writes ? "change" : "read";
}
