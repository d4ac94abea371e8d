import { resolve } from "node:path";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import type { Adapter, Hooks } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { pathOf, withSyncTwins } from "../reading.ts";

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
      const shown = paths.map((path) => path === undefined ? "<file>" : hooks.maskPath(path));
      return [`${prefix}.${method}`, ...shown].join(" ");
    });
  }
}
