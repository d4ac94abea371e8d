// Runs versions of small programs over real libraries, under Deno and under Node, from the built package.

import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { DENO, expectCode } from "../e2e/project.ts";
import { bareProject } from "../packaging/work_tree.ts";
import { dedent } from "../record/flows.ts";
import { LIBRARIES } from "./servers.ts";

const NODE = locate("node");

export const RUNTIMES = {
  deno: {
    run: [DENO, "run", "-A", "--no-check", "--preload", "./tracelock.config.js"],
    test: [DENO, "test", "-A", "--no-check", "--preload", "./tracelock.config.js"],
  },
  node: {
    run: [NODE, "--import", "./tracelock.config.js"],
    test: [NODE, "--import", "./tracelock.config.js", "--test"],
  },
};

/** A project that has the libraries installed. `built` is from `packWorkTree`. */
export function backendProject(built, options, files = {}) {
  const url = (file) => JSON.stringify(pathToFileURL(built.path(`dist/${file}`)).href);
  const project = bareProject({
    "package.json": `{ "type": "module" }`,
    "test/tracelock.js": `export * from ${url("mod.js")}; export { diffTraces } from ${
      url("src/diff/diff.js")
    }; export * as allRules from ${url("src/rules/mod.js")}; export { flowSupport } from ${
      url("src/flow/support.js")
    };`,
    "tracelock.config.js": `import { defineAdapter, setup } from ${url("mod.js")};
      export default await setup(${options});`,
    ...files,
  });
  symlinkSync(LIBRARIES, project.path("node_modules"), "junction");
  return Object.assign(project, {
    start([program, ...flags], args = [], options = undefined) {
      return project.exec(program, [...flags, ...args], options);
    },
  });
}

const DRIVER = `
  import { readFileSync, writeFileSync } from "node:fs";
  import { allRules, diffTraces, flowSupport, record } from "./test/tracelock.js";
  const results = {};
  let version = 0;
  for (const { name, fixture, versions, options, rules } of JSON.parse(readFileSync("programs.json", "utf8"))) {
    const { open } = await import(fixture);
    const { context, close } = await open();
    const runs = [];
    for (const source of versions) {
      writeFileSync("app.js", source);
      const { main } = await import("./app.js?" + ++version);
      const run = async () => { try { return await main(context); } catch (error) { return "threw " + error.stack; } };
      // The first run is without what rules need, which must make no difference.
      flowSupport.hasRules = runs.length > 0;
      runs.push(process.env.TRACELOCK === "off" ? { value: await run() } : await record(run, options));
    }
    await close?.();
    const made = new Function(...Object.keys(allRules), "return " + (rules ?? "[]"))(...Object.values(allRules));
    results[name] = runs.map(({ value, trace }, index) => ({
      violations: index > 0 && trace ? allRules.violationsOf(trace, made).map(({ rule, summary }) => rule + ": " + summary) : [],
      value,
      text: trace && String(trace),
      changes: trace && diffTraces(runs[0].trace, trace).map(({ summary }) => summary),
    }));
  }
  writeFileSync("results.json", JSON.stringify(results));
  process.exit();`;

/**
 * Each program has:
 * - `fixture`: a module whose `open()` gives the `context` for `main`, and `close`.
 * - `source` and `trace`: what it is at first, and what that must record, three times over.
 * - `edits`: by name, the source after the edit, and a pattern for a sentence. With no pattern, it must not drift.
 * - `rules`: as source. It must keep them, and so must each edit but those with a third item: a pattern for the violation.
 * - `only`: the one runtime that it is for.
 *
 * What `main` returns must be the same untraced.
 */
export async function checkPrograms(t, built, programs, { options = "{}", files = {} } = {}) {
  for (const [runtime, { run }] of Object.entries(RUNTIMES)) {
    const entries = Object.entries(programs).filter(([, { only = runtime }]) => only === runtime);
    if (entries.length === 0) continue;
    using project = backendProject(built, options, { ...files, "driver_test.js": DRIVER });
    const execute = async (versionsOf, env) => {
      const listed = entries.map(([name, program], index) => {
        project.write({ [`test/fixture${index}.js`]: program.fixture ?? "export const open = () => ({});" });
        return {
          name,
          fixture: `./test/fixture${index}.js`,
          versions: versionsOf(program),
          options: program.options,
          rules: program.rules,
        };
      });
      project.write({ "programs.json": JSON.stringify(listed) });
      expectCode(await project.start(run, ["driver_test.js"], { env }), 0);
      return JSON.parse(project.read("results.json"));
    };
    const traced = await execute((
      { source, edits = {} },
    ) => [source, source, source, ...Object.values(edits).map(([edited]) => edited)]);
    const plain = await execute(({ source }) => [source], { TRACELOCK: "off" });

    for (const [name, { trace, rules, edits = {} }] of entries) {
      await t.step(`${name} on ${runtime}`, () => {
        const runs = traced[name];
        for (const { value } of runs) assert.doesNotMatch(`${value}`, /^threw/);
        assert.deepEqual(runs[0].value, plain[name][0].value);
        for (const { text } of runs.slice(0, 3)) assert.equal(tidy(text), dedent(trace));
        for (const { violations } of runs.slice(0, 3)) assert.deepEqual(violations, []);
        for (const [index, [edit, [, sentence, broken = /^$/]]] of Object.entries(edits).entries()) {
          const { changes, text, violations } = runs[index + 3];
          if (rules) {
            assert.match(violations.join("\n"), broken, `${edit}: ${violations.join("\n")}\n\n${text}`);
          }
          const isRight = sentence ? changes.some((change) => sentence.test(change)) : changes.length === 0;
          assert.ok(
            isRight,
            `${edit}: expected ${sentence ?? "no drift"} in\n${changes.join("\n")}\n\n${text}`,
          );
        }
      });
    }
  }
}

function tidy(text) {
  return text.replace(/^options: .*\n?/, "").replace(/\nbranches\n[^]*/, "").replaceAll(" (app.js)", "");
}

/** `source` with one piece replaced, which must be there. */
export function edited(source, from, to) {
  assert.ok(source.includes(from), `${from} is not in ${source}`);
  return source.replace(from, () => to);
}
