import { cpSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { DENO, expectCode, Project, REPO } from "../e2e/project.ts";

const TEST = ["test", "-A", "--no-check", "--preload", "./tracelock.config.ts"];

Deno.test({
  name: "the command-line example matches its traces, and the edit of its README is caught",
  // It is run by its #! line.
  ignore: Deno.build.os === "windows",
}, async () => {
  using project = new Project();
  const manifest = project.read("deno.json");
  cpSync(join(REPO, "examples/cli_tool"), project.root, { recursive: true });
  project.write({ "deno.json": manifest });
  const env = { CI: "true", PATH: dirname(DENO) + delimiter + Deno.env.get("PATH") };
  expectCode(await project.deno(TEST, { env }), 0, "2 passed");
  project.edit("src/commands.ts", "await backUp", "backUp");
  const sentences = project.read("README.md").match(/(?<=```text\n).*/g);
  expectCode(
    await project.deno([...TEST, "--filter=finishes"], { env }),
    1,
    ...sentences,
    "at src/store.ts:10",
  );
});
