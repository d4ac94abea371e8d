// Builds the npm package's JavaScript and declarations into dist/. npm runs it as `prepare`, with Deno on the PATH.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { fixBindings } from "./fix_bindings.mjs";
import { mergeModules } from "./merge_modules.mjs";

function run(command) {
  const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: "utf8" });
  // Kept back unless it fails, since `deno pack` names every private module for having no declarations.
  if (status === 0) return;
  process.stderr.write(`${command} failed:\n${stdout}${stderr}`);
  process.exit(1);
}

function stampBuild() {
  const hash = createHash("sha256").update(readFileSync("package.json"));
  for (const name of readdirSync("dist", { recursive: true }).filter((name) => name.endsWith(".js")).sort()) {
    hash.update(readFileSync(`dist/${name}`));
  }
  const path = "dist/src/shared/version.js";
  const [blank, source] = [`BUILD = ""`, readFileSync(path, "utf8")];
  if (!source.includes(blank)) throw new Error(`${path} has no ${blank} to fill in.`);
  writeFileSync(path, source.replace(blank, `BUILD = "${hash.digest("hex")}"`));
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
run("deno pack --allow-dirty --no-source-maps --output dist/build.tgz");
run("tar -xzf dist/build.tgz -C dist --strip-components=1");
// The package has its own manifest, licence and README, one level up.
for (const name of ["build.tgz", "package.json", "LICENSE", "README.md"]) {
  rmSync(`dist/${name}`, { force: true });
}
fixBindings("dist");
stampBuild();
await mergeModules("dist");
