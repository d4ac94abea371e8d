import { config, expectCode } from "../e2e/project.ts";
import { CliProject } from "./command.ts";

Deno.test("coverage thresholds gate as in Deno", async () => {
  using project = new CliProject({
    "tracelock.config.ts": config("{ all: true }"),
    "m/deno.jsonc": `{ /* Its own. */ "coverage": { "thresholds": { "functions": 80 } } }`,
    "m/s.js": ["a", "b", "c", "d"].map((name) => `export function ${name}() {}\n`).join(""),
    "m/s_test.js": `import { a } from "./s.js";\nDeno.test("one", () => a());\n`,
  });
  const manifest = { ...JSON.parse(project.read("deno.json")), workspace: ["./m"] };
  const demand = (thresholds) =>
    project.write({ "deno.json": JSON.stringify({ ...manifest, coverage: { thresholds } }) });
  const below = (measure, least) => `${measure} coverage 25.00% is below the threshold of ${least}.00%`;

  demand({ functions: 99, lines: 26 });
  await project.expectTest(["-u", "--coverage"], 1, below("Function", 99), below("Line", 26));
  const inMember = await project.cli(["test", "--no-check", "--coverage"], { cwd: "m" });
  expectCode(inMember, 1, below("Function", 80), below("Line", 26));
  await project.expectTest(["--coverage", "--coverage-threshold", "25"], 0, "1 matched");
  await project.expectTest(["--coverage", "--shard=1/1", "--bundle=1.zip"], 0);
  await project.expect(["merge", "1.zip"], 1, below("Function", 99));
  await project.expect(["merge", "1.zip", "--coverage-threshold=30"], 1, below("Function", 30));

  await project.expectTest(["--coverage-threshold=5"], 2, "needs --coverage");
  await project.expectTest(["--coverage", "--coverage-threshold=101"], 2, "from 0 to 100");
  demand({ function: 99 });
  await project.expectTest(["--coverage"], 2, `"coverage.thresholds" must be an object with nothing but`);
});
