// Finds Node 24 or the oldest supported Deno for the tests, and installs both from npm the first time.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { installOnce } from "../install_once.mjs";

const isWindows = process.platform === "win32";

/** The path of the "node" or "deno" executable. */
export function locate(runtime) {
  const modules = installOnce(import.meta.dirname);
  // npm has installed only the package that holds the binary for this machine.
  const [folder, prefix, file] = runtime === "node"
    ? [modules, "node-", "bin/node"]
    : [join(modules, "@deno"), "", "deno"];
  const name = existsSync(folder) && readdirSync(folder).find((name) => name.startsWith(prefix));
  if (!name) throw new Error(`npm has no ${runtime} for ${process.platform} on ${process.arch}.`);
  return join(folder, name, isWindows ? `${file}.exe` : file);
}

if (import.meta.main) console.log(locate(process.argv[2]));
