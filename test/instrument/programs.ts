import assert from "node:assert/strict";
import { join } from "node:path";
import { expectCode, REPO } from "../e2e/project.ts";

/** Runs modules of a project that export `run(log)`. See test/fixtures/run_programs.js. */
export async function runPrograms(project, mode, files, env = {}) {
  const preload = mode === "plain" ? [] : ["--preload", "./tracelock.config.ts"];
  project.write({
    "main.js": `import ${JSON.stringify(`file://${join(REPO, "test/fixtures/run_programs.js")}`)};`,
  });
  const run = await project.deno(["run", "-A", ...preload, "main.js", mode, ...files], { env });
  return JSON.parse(expectCode(run, 0).stdout);
}

/** Compares the totals, and each function to which both give the same name. */
export function assertSameCounts(traced, plain) {
  const sum = (calls) => calls.reduce((total, [, count]) => total + count, 0);
  assert.equal(sum(traced), sum(plain), `${traced.join(" ")}\nbut V8 saw\n${plain.join(" ")}`);
  const lastWord = (name) => /[\w#]*(?=\]?$)/.exec(name.replace(/ in .*/, ""))[0];
  const known = new Set(plain.map(([name]) => lastWord(name)));
  for (const name of traced.map(([name]) => lastWord(name)).filter((name) => known.has(name))) {
    const ofName = (calls) => sum(calls.filter(([other]) => lastWord(other) === name));
    assert.equal(ofName(traced), ofName(plain), `calls of ${name}`);
  }
}
