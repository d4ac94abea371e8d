import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Project, REPO } from "../e2e/project.ts";
import { assertSameCounts, runPrograms } from "./programs.ts";

const FIXTURES = join(REPO, "test/fixtures/syntax");

Deno.test("each piece of syntax behaves the same traced, tick for tick, and is counted as V8 counts it", async (t) => {
  using project = new Project({}, "trace lock é ");
  cpSync(FIXTURES, project.root, { recursive: true });
  const files = readdirSync(FIXTURES).filter((name) => name !== "parts");
  const plain = await runPrograms(project, "plain", files);
  const traced = await runPrograms(project, "traced", files);
  const cached = await runPrograms(project, "traced", files);
  for (const file of files) {
    await t.step(file, () => {
      assert.ok(plain[file].logged.length > 0 && plain[file].calls.length > 0);
      assert.deepEqual(traced[file].logged, plain[file].logged);
      // V8 also counts the helpers and the constructor that the transpiler adds for a decorator.
      if (file === "decorators.ts") {
        assert.equal(traced[file].trace, "run (decorators.ts)\n  doubled closure\n    Counter.value");
      } else assertSameCounts(traced[file].calls, plain[file].calls);
      assert.deepEqual(cached[file], traced[file]);
    });
  }
});
