import assert from "node:assert/strict";
import { mergeCoverage } from "../../src/coverage/merge.ts";
import { config, expectCode, Project } from "../e2e/project.ts";

// A comment after a line gives its hits, and then those of the arms on it. No other line may be reported.
const SOURCES = {
  "src/shapes.ts": `
interface Sized {
  size: number;
}

export function classify({ size }: Sized): string { // 4
  if (size < 0) return "🙃 negative"; // 4 | 1 3
  const isBig = size > 9 && size < 99; // 3 | 2 1
  const word = isBig // 3 | 2 1
    ? "big" // 2
    : "small"; // 1
  return word; // 3
}

export function neverCalled(n: number) { // 0
  return n ? [n].map((x) => x) : []; // 0 | 0 0
}

export function alwaysLeaves(n: number) { // 1
  if (n) return 1; // 1 | 1 0
  String(n); // 0
  const fallback = n || 2; // 0 | 0 0
  return fallback; // 0
}

export class Counter { // 1
  static kind(n: number) { // 3
    switch (n) { // 3 | 1 0 2
      case 1: // 1
        return "one"; // 1
      case 2: // 0
        return "two"; // 0
      default: // 2
        return "many"; // 2
    }
  }
  get unused() { // 0
    return 0; // 0
  }
}

export async function slow(gate: Promise<void>) { // 1
  try { // 1
    await gate; // 1
    setTimeout(() => {}, 0); // 1
  } catch { // 0
    return "failed"; // 0
  }
  return "done"; // 1
}

export function* twice() { // 1
  for (let i = 0; i < 2; i++) { // 1
    yield i; // 2
  }
}

// deno-coverage-ignore-start
export function exempt() {
  return 0;
}
// deno-coverage-ignore-stop
`,
  "src/typed.ts": `
export enum Size { Small, Large } // 1
export namespace Sizes { // 1
  export const pick = (n: number) => n ? () => 1 : () => 2; // 1 | 1 0
}
`,
  "src/plain.js": `#!/usr/bin/env -S deno run
/* A comment
   is no code. */
export const double = (n) => // 1
  n * 2 // 3
// deno-coverage-ignore
export const exempt = () => 0
`,
  "src/legacy.cjs": `
exports.sign = function (n) { // 1
  if (n < 0) { // 1 | 0 1
    return -1; // 0
  }
  return 1; // 1
};
`,
};

const TESTS = {
  "src/ignored.ts": "// deno-coverage-ignore-file\nexport const ignored = () => 0;\n",
  "a_test.ts": `
    import { alwaysLeaves, classify, Counter, slow, twice } from "./src/shapes.ts";
    import { Sizes } from "./src/typed.ts";
    import { double } from "./src/plain.js";
    import { sign } from "./src/legacy.cjs";
    import "./src/ignored.ts";
    const gate = Promise.withResolvers();
    let pending;
    Deno.test("first", () => {
      for (const size of [-1, 1, 10]) classify({ size });
      pending = slow(gate.promise);
    });
    // A reading that resets the counters falls between the two halves of \`slow\`.
    Deno.test("second", async () => {
      gate.resolve();
      await pending;
      await new Promise((resolve) => setTimeout(resolve, 1));
      classify({ size: 20 });
      [1, 3, 4].map(Counter.kind), [1, 2, 3].map(double), [...twice()];
      alwaysLeaves(1), sign(1), Sizes.pick(1)();
    });`,
};

function annotations(source) {
  return source.split("\n").flatMap((text, i) =>
    /\/\/ (\d[\d |]*)$/.exec(text)?.slice(1).map((hits) => `${i + 1}: ${hits}`) ?? []
  );
}

function asAnnotations({ lines, branches }) {
  return lines.map(({ line, hits }) => {
    const arms = branches.filter((arm) => arm.line === line).map(({ hits }) => hits);
    return `${line}: ${hits}${arms.length > 0 ? ` | ${arms.join(" ")}` : ""}`;
  });
}

Deno.test("coverage is that of the sources, with no trace of the probes", async (t) => {
  using project = new Project({
    ...SOURCES,
    ...TESTS,
    "tracelock.config.ts": config("{ all: true }"),
    "run/.keep": "",
  });
  await project.update([], {
    env: { TRACELOCK_RUN: JSON.stringify({ folder: project.path("run"), coverage: true }) },
  });
  const reports = [...Deno.readDirSync(project.path("run"))].filter(({ name }) => name.endsWith(".json"));
  const files = mergeCoverage(
    reports.flatMap(({ name }) => JSON.parse(project.read(`run/${name}`)).coverage),
  );
  const coverageOf = (wanted) => files.find(({ file }) => file === wanted);

  await t.step("only traced modules are listed", () => {
    assert.deepEqual(files.map(({ file }) => file), Object.keys(SOURCES).sort());
  });

  for (const [file, source] of Object.entries(SOURCES)) {
    await t.step(
      `lines and branches of ${file}`,
      () => assert.deepEqual(asAnnotations(coverageOf(file)), annotations(source)),
    );
  }

  await t.step("functions have the names of the traces", () => {
    const functionsOf = (file) => coverageOf(file).functions.map(({ name, hits }) => `${name}: ${hits}`);
    assert.deepEqual(functionsOf("src/shapes.ts"), [
      "classify: 4",
      "neverCalled: 0",
      "map callback: 0",
      "alwaysLeaves: 1",
      "static Counter.kind: 3",
      "get Counter.unused: 0",
      "slow: 1",
      "setTimeout callback: 1",
      "twice: 1",
    ]);
    assert.deepEqual(functionsOf("src/typed.ts"), [
      "Sizes.pick: 1",
      "Sizes.pick closure: 1",
      "Sizes.pick closure [2]: 0",
    ]);
  });

  await t.step("`deno coverage` of an untraced run agrees", async () => {
    expectCode(
      await project.deno(["test", "-A", "--no-check", "--coverage=raw", "--coverage-raw-data-only"]),
      0,
    );
    const { stdout } = expectCode(await project.deno(["coverage", "--lcov", "--include=shapes", "raw"]), 0);
    const numbers = (pattern) => [...stdout.matchAll(pattern)].map((match) => match.slice(1).map(Number));
    const { lines, functions } = coverageOf("src/shapes.ts");
    const theirs = new Map(numbers(/^DA:(\d+),(\d+)/gm));
    const disputed = lines.filter(({ line, hits }) => hits > 0 !== theirs.get(line) > 0);
    // These never ran. `deno coverage` counts them with the code around them.
    assert.deepEqual(disputed.map(({ line }) => SOURCES["src/shapes.ts"].split("\n")[line - 1].trim()), [
      "const fallback = n || 2; // 0 | 0 0",
      "return fallback; // 0",
      "case 2: // 0",
      "} catch { // 0",
    ]);
    const named = functions.filter(({ name }) => !name.endsWith("callback"));
    assert.deepEqual(named.map(({ line }) => [line]), numbers(/^FN:(\d+),/gm));
    assert.deepEqual(named.map(({ hits }) => [hits]), numbers(/^FNDA:(\d+),/gm));
  });
});
