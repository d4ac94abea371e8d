import { join } from "node:path";
import process from "node:process";
import { findRoot, WORK_FOLDER } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { CLEAN, type Command } from "../command.ts";
import { editorOffer, type Offer, testTaskOffer } from "../install/offers.ts";
import { Plan } from "../install/plan.ts";
import { addDenoTasks, addNodeScripts } from "../install/tasks.ts";
import { VENDORED } from "../install/vendored_copy.ts";
import { pluginOffer } from "../install/vitest_plugin.ts";
import { findConfig } from "../project/project.ts";
import { TEST_RUNTIME, testRuntimeOf } from "../runner/runners.ts";
import { isInteractive, print, Prompt } from "../terminal/output.ts";

export const init: Command = {
  summary: "Set tracelock up in this project",
  details: [
    "Writes tracelock.config.ts, and adds to deno.json, .gitignore and .gitattributes what they lack.",
    `From a checkout, it copies tracelock to ${VENDORED}, or brings that copy up to date.`,
    "It asks before it changes anything of yours, so it is safe to run twice.",
  ],
  options: {
    all: { help: "Configure it to trace every test, with no traced()" },
    "test-task": { help: "Add the preload to the test task, or the plugin to Vitest, without asking" },
    editor: { help: "Make \"Run test\" in VS Code trace, without asking" },
    runtime: TEST_RUNTIME,
  },
  examples: ["tracelock init --all"],

  async run(args) {
    const plan = new Plan(findRoot(currentRuntime(), process.cwd()));
    const runtime = testRuntimeOf(args, plan.root);
    const isDeno = runtime === "deno";
    // Node takes a `.ts` file for CommonJS unless the package says otherwise.
    const isModule = isDeno || plan.npmManifest.get("type") === "module";
    const config = plan.text(
      findConfig(plan.root) ?? join(plan.root, `tracelock.config.${isModule ? "ts" : "mts"}`),
    );
    const options = `{ ${args.has("all") ? "all: true, " : ""}failOn: "flow" }`;
    config.text ||= `import { setup } from "tracelock";\n\nexport default await setup(${options});\n`;
    const { record, check } = isDeno ? addDenoTasks(plan) : addNodeScripts(plan, runtime);
    plan.addPattern(".gitignore", `${WORK_FOLDER}/`);
    // Snapshots are not marked as generated, which would hide them in pull requests.
    plan.addPattern(".gitattributes", "**/__traces__/*.trace text eol=lf");

    const offers = [
      runtime === "vitest"
        ? pluginOffer(plan, isModule)
        : testTaskOffer(plan, config.path, args.has("test-task"), isDeno),
      isDeno ? editorOffer(plan, config.path, args.has("editor")) : undefined,
    ].filter((offer) => offer !== undefined);
    const open = offers.filter(({ flag }) => !args.has(flag));
    for (const offer of offers) if (args.has(offer.flag)) offer.accept();
    if (isInteractive()) await ask(open.splice(0));
    plan.apply();

    for (const { purpose, flag, preview } of open) {
      print("", `To ${purpose}, run this again with --${flag}.`, ...preview.map((line) => `  ${line}`));
    }
    print("");
    if (!config.text.includes("all: true")) {
      print("Wrap tests in traced(), or trace them all with `all: true` in the configuration.");
    }
    if (plan.prerequisite) print(`Install what tracelock imports with \`${plan.prerequisite}\`.`);
    const committed = `${plan.copy ? `${VENDORED} and ` : ""}the __traces__ folders`;
    print(`Record with \`${record}\`, commit ${committed}, and check with \`${check}\`.`);
    return CLEAN;
  },
};

async function ask(offers: Offer[]): Promise<void> {
  const prompt = new Prompt();
  try {
    for (const offer of offers) {
      print(...offer.preview);
      const question = `${offer.purpose.replace(/^./, (letter) => letter.toUpperCase())}?`;
      if (await prompt.choose(question, ["yes", "no"], "no") === "yes") offer.accept();
    }
  } finally {
    prompt.close();
  }
}
