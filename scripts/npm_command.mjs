#!/usr/bin/env node
// The npm package's `tracelock` command. npm starts it with whichever Node there is, though a Deno project may
// need none, so one that is too old hands over to Deno.
import process from "node:process";
import { fileURLToPath } from "node:url";
import { versionObstacle } from "../dist/src/runtime/node.js";

const cli = new URL("../dist/cli.js", import.meta.url);
const obstacle = "Deno" in globalThis ? undefined : versionObstacle(process.versions.node);
await (obstacle ? handOver() : import(cli.href));

async function handOver() {
  const { findDeno } = await import("../dist/src/cli/runner/programs.js");
  const { runChild } = await import("../dist/src/cli/runner/child.js");
  const program = findDeno();
  if (!program) {
    console.error(
      `tracelock cannot run: ${obstacle.cause}.\n`
        + "Upgrade Node, or install Deno (`npm install --save-dev deno` will do), which can run it as well.",
    );
    process.exit(2);
  }
  const { code } = await runChild({
    program,
    args: ["run", "-A", fileURLToPath(cli), ...process.argv.slice(2)],
  });
  process.exit(code);
}
