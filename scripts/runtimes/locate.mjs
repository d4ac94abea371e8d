// Finds the Node that the tests run on, and the oldest supported Node and Deno. Installs what is missing.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { installManifest, installOnce } from "../install_once.mjs";

const USUAL_NODE = "24.16.0";
const OLDEST_NODE = "24.11.1";

const isWindows = process.platform === "win32";

const RUNTIMES = {
  node: () => process.env.TRACELOCK_TEST_NODE || systemNode() || condaNode(USUAL_NODE),
  "oldest-node": () => condaNode(OLDEST_NODE),
  "oldest-deno": oldestDeno,
};

/** The path of an executable. */
export function locate(runtime) {
  return RUNTIMES[runtime]();
}

/** Not a later major version: some tests need --experimental-transform-types, which Node 26 lacks. */
function systemNode() {
  const script = "JSON.stringify([process.versions.node, process.execPath])";
  const { status, stdout } = spawnSync("node", ["--print", script], { encoding: "utf8" });
  if (status !== 0) return undefined;
  const [version, path] = JSON.parse(stdout);
  const isSupported = version.localeCompare(OLDEST_NODE, "en", { numeric: true }) >= 0;
  return isSupported && version.startsWith("24.") ? path : undefined;
}

function condaNode(version) {
  const spec = `nodejs=${version}`;
  const installed = installOnce(import.meta.dirname, spec, (folder) => {
    console.error(`Installing Node ${version} for the tests.`);
    const flags = "--quiet --yes --override-channels --channel conda-forge".split(" ");
    const args = ["create", ...flags, "--prefix", join(folder, "node"), spec];
    const { status, stderr, error } = spawnSync("micromamba", args, { encoding: "utf8" });
    if (status === 0) return;
    throw new Error(
      `Cannot install Node ${version} with micromamba: ${error?.message ?? stderr}\n`
        + `Put micromamba on the PATH. For \`npm test\`, any Node 24 from ${OLDEST_NODE} on does as well.`,
    );
  });
  return join(installed, "node", isWindows ? "node.exe" : "bin/node");
}

function oldestDeno() {
  const folder = join(installManifest(import.meta.dirname), "@deno");
  // npm has installed only the package that holds the binary for this machine.
  const [name] = existsSync(folder) ? readdirSync(folder) : [];
  if (!name) throw new Error(`npm has no Deno for ${process.platform} on ${process.arch}.`);
  return join(folder, name, isWindows ? "deno.exe" : "deno");
}

if (import.meta.main) console.log(locate(process.argv[2]));
