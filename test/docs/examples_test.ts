import { cpSync } from "node:fs";
import { join } from "node:path";
import { expectCode, Project, REPO } from "../e2e/project.ts";

const IN_CI = { env: { CI: "true" } };
const TEST = ["test", "-A", "--preload", "./tracelock.config.ts"];

function copyOf(example) {
  const project = new Project();
  cpSync(join(REPO, "examples", example), project.root, { recursive: true });
  project.edit("deno.json", "../../mod.ts", new URL("../../mod.ts", import.meta.url).href);
  const rules = new URL("../../src/rules/mod.ts", import.meta.url).href;
  project.write({ "deno.json": project.read("deno.json").replace("../../src/rules/mod.ts", rules) });
  return project;
}

Deno.test("the demo sees the checkout pass, drift, and break a rule", async () => {
  using project = new Project();
  const run = await project.deno(["run", "-A", join(REPO, "examples/demo.ts")]);
  expectCode(
    run,
    0,
    "`checkout` now calls `charge` before `reserve`",
    "breaks a rule",
    "The assertions missed it",
  );
});

Deno.test("the orders API matches its traces, and the edits of both READMEs are caught", async () => {
  using project = copyOf("orders_api");
  project.edit("src/orders.ts", ".where(eq(orders.customer, customer))", "");
  const [message] = /(?<=```text\n)[^]*?(?=```)/.exec(Deno.readTextFileSync(join(REPO, "README.md")));
  const run = await project.deno(["run", "-A", "--config=deno.json", join(REPO, "cli.ts"), "test"], IN_CI);
  expectCode(run, 1, message, "3 matched | 1 drifted | 1 cause");
  project.edit("src/orders.ts", "  const all = await linesOf(db, found.map(({ id }) => id));\n", "");
  project.edit("src/orders.ts", "all.get(id)", "(await linesOf(db, [id])).get(id)");
  project.edit("src/orders.ts", "await charge(", "charge(");
  const sentences = project.read("README.md").match(/(?<=```text\n).*/g);
  expectCode(
    await project.deno([...TEST, "--no-check"], IN_CI),
    1,
    ...sentences,
    "noNPlusOne()",
    "at src/orders.ts:35",
  );
});

Deno.test("record() shows a super chain", async () => {
  using project = copyOf("super_chain");
  expectCode(await project.deno(TEST, IN_CI), 0, "2 passed");
});

/** The example's imports come from JSR, or from TRACELOCK_STD_MAP: an import map onto a checkout of std. */
Deno.test("the @std example matches its traces", async (t) => {
  using project = copyOf("std");
  const map = Deno.env.get("TRACELOCK_STD_MAP");
  const imports = map ? ["--import-map", map] : [];
  const fetched = await project.deno(["cache", "--no-check", ...imports, "autosave_test.ts"]);
  const isOffline = fetched.code !== 0
    && /JSR package manifest .* failed to load|error sending request/.test(fetched.output);
  if (isOffline) console.log("Skipped examples/std: JSR cannot be reached from here.");
  await t.step({
    name: "with bdd, mock and FakeTime",
    ignore: isOffline,
    fn: async () => void expectCode(await project.deno([...TEST, ...imports], IN_CI), 0, "(2 steps)"),
  });
});
