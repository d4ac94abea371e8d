// Records small programs in one real process, so that a table of cases costs one run.

import assert from "node:assert/strict";
import { config, expectCode, Project } from "../e2e/project.ts";

/** Stands for a dependency: it is excluded, so it has no probes. */
const LIBRARY = `
  export const sleep = (ms = Math.random() * 6) => new Promise((resolve) => setTimeout(resolve, ms));
  export async function afterSleep(callback) { await sleep(); return callback(); }
  export class Database {
    query(sql) { return this.send(sql); }
    send(sql) { return [sql]; }
    transaction(work) { return work(); }
    fail() { throw new TypeError("no"); }
  }
  export const db = new Database();`;

const DRIVER = `
  import { record } from "tracelock";
  import { diffTraces } from ${JSON.stringify(new URL("../../src/diff/diff.ts", import.meta.url).href)};
  import { flowSupport } from ${JSON.stringify(new URL("../../src/flow/support.ts", import.meta.url).href)};
  import * as allRules from "tracelock/rules";
  import cases from "./cases.json" with { type: "json" };
  const results = [];
  let version = 0;
  for (const { versions, test, options, runs, rules } of cases) {
    const [traces, violations] = [[], []];
    for (const source of versions) {
      for (let run = 0; run < runs; run++) {
        const library = 'import { afterSleep, db, sleep } from "./library.js";';
        Deno.writeTextFileSync("app.js", library + source);
        Deno.writeTextFileSync("app_test.js", \`\${library} import * as app from "./app.js?\${++version}";
          export const options = \${options}; export default \${test};\`);
        const loaded = await import(\`./app_test.js?\${version}\`);
        // What rules need to be recorded must make no difference to a trace.
        flowSupport.hasRules = !!rules || run % 2 === 1;
        traces.push((await record(loaded.default, loaded.options)).trace);
        if (!rules) continue;
        const made = new Function(...Object.keys(allRules), "return " + rules)(...Object.values(allRules));
        violations.push(allRules.violationsOf(traces.at(-1), made));
      }
    }
    const changes = traces.slice(1).flatMap((trace) => diffTraces(traces[0], trace));
    results.push({
      violations,
      texts: traces.map(String),
      changes: changes.map(({ summary }) => summary),
      impacts: changes.map(({ impact }) => impact),
    });
  }
  console.log(JSON.stringify(results));`;

/** Each case has `versions` of app.js, and may have the `test` that calls it, `options` and `rules`, all as source. */
export async function recordAll(cases, files = {}) {
  using project = new Project({
    "tracelock.config.ts": config(`{ exclude: ["library.js"] }`),
    "library.js": LIBRARY,
    "driver_test.js": DRIVER,
    "cases.json": JSON.stringify(
      cases.map((one) => ({ test: "async () => { await app.main(); }", options: "{}", runs: 1, ...one })),
    ),
    ...files,
  });
  const run = await project.deno([
    "run",
    "-A",
    "--unstable-kv",
    "--preload",
    "./tracelock.config.ts",
    "driver_test.js",
  ]);
  return JSON.parse(expectCode(run, 0).stdout.trim().split("\n").at(-1));
}

/** Checks that each `source` gives its `trace` on every one of its runs. */
export async function checkFlows(t, cases, files) {
  const entries = Object.entries(cases);
  const results = await recordAll(
    entries.map(([, { source, ...rest }]) => ({ versions: [source], runs: 2, ...rest })),
    files,
  );
  for (const [index, [name, { trace }]] of entries.entries()) {
    await t.step(name, () => {
      for (const text of results[index].texts) assert.equal(tidy(text), dedent(trace));
    });
  }
}

/** Less what is the same in every case. */
export function tidy(text) {
  return text.replace(/^options: .*\n?/, "").replace(/ #[0-9a-f]{5}$/gm, "").replaceAll(" (app.js)", "");
}

export function dedent(text) {
  const lines = text.replace(/^\n/, "").trimEnd().split("\n");
  const indent = /^ */.exec(lines[0])[0].length;
  return lines.map((line) => line.slice(indent)).join("\n");
}
