import fc from "fast-check";
import assert from "node:assert/strict";
import { Project } from "../e2e/project.ts";
import { assertSameCounts, runPrograms } from "./programs.ts";

const FUNCTIONS = 7;
const KINDS = ["function", "async function", "function*", "async function*"];

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie("statement"), { minLength: 1, maxLength: 3 }),
  statement: fc.oneof(
    { maxDepth: 2 },
    fc.record({
      type: fc.constantFrom(
        "call",
        "call",
        "call",
        "gather",
        "then",
        "timer",
        "first",
        "delay",
        "yield",
        "throw",
      ),
      a: fc.nat(),
      b: fc.nat(),
    }),
    fc.record({
      type: fc.constantFrom("loop", "try", "finally", "if", "closure"),
      a: fc.nat(),
      body: tie("block"),
    }),
  ),
}));
const program = fc.array(fc.record({ kind: fc.constantFrom(...KINDS), body: block }), {
  minLength: FUNCTIONS,
  maxLength: FUNCTIONS,
});

/** A function calls only those after it, so every program ends. All that it starts is awaited in the end. */
function render(functions) {
  const statements = (body, index, kind) =>
    body.map((statement) => renderStatement(statement, index, kind)).join(" ");
  const renderStatement = ({ type, a, b, body }, index, kind) => {
    const isAsync = kind.startsWith("async");
    const pick = (seed) => index + 1 < FUNCTIONS ? index + 1 + seed % (FUNCTIONS - index - 1) : undefined;
    const start = (target) => {
      if (target === undefined) return "leaf()";
      const calleeKind = functions[target].kind;
      if (calleeKind === "function*") return `[...f${target}()]`;
      return calleeKind === "async function*" ? `drain(f${target}())` : `f${target}()`;
    };
    const use = (target) => isAsync ? `await ${start(target)};` : `keep(${start(target)});`;
    const inner = () => statements(body, index, kind);
    switch (type) {
      case "call":
        return use(pick(a));
      case "gather":
        return isAsync
          ? `await Promise.allSettled([keep(${start(pick(a))}), keep(${start(pick(b))})]);`
          : "leaf();";
      case "then":
        return `keep(delay().then(() => ${start(pick(a))}).then(leaf, leaf));`;
      case "timer":
        return "keep(new Promise((resolve) => setTimeout(() => resolve(leaf()), jitter())));";
      case "first": {
        const calleeKind = functions[pick(a)]?.kind ?? "";
        const canLoop = calleeKind === "function*" || calleeKind === "async function*" && isAsync;
        return canLoop
          ? `for ${isAsync ? "await " : ""}(const _ of f${pick(a)}()) { leaf(); break; }`
          : "leaf();";
      }
      case "delay":
        return isAsync ? "await delay();" : "leaf();";
      case "yield":
        return kind.endsWith("*") ? "yield leaf();" : "leaf();";
      case "throw":
        return a % 2 ? "throw new RangeError();" : "leaf();";
      case "loop":
        return `for (let i = 0; i < ${a % 3 + 1}; i++) { ${inner()} }`;
      case "try":
        return `try { ${inner()} } catch { leaf(); }`;
      case "finally":
        return `try { ${inner()} } finally { leaf(); }`;
      case "if":
        return `if (${a % 3} > 0) { ${inner()} } else leaf();`;
      case "closure":
        return `[1, 2].forEach(() => { ${statements(body, index, "function")} });`;
    }
  };
  return `import { delay, jitter, keep, settle } from "./timing_test.js";
    let log;
    function leaf() { log("leaf"); }
    async function drain(source) { for await (const _ of source); }
    ${
      functions.map(({ kind, body }, i) => `${kind} f${i}() { log(${i}); ${statements(body, i, kind)} }`)
        .join("\n")
    }
    export async function run(given) {
      log = given;
      try { ${
        renderStatement({ type: "call", a: 0 }, -1, "async function")
      } } catch (error) { log(error.name); }
      await settle();
    }`;
}

// Untraced, as a library would be. With JITTER, each delay takes a random number of ticks or milliseconds.
const TIMING = `
  const isRandom = Deno.env.has("JITTER");
  const started = [];
  export const jitter = () => isRandom ? Math.random() * 3 : 0;
  export async function delay() {
    if (isRandom && Math.random() < 0.3) await new Promise((resolve) => setTimeout(resolve, jitter()));
    for (let ticks = jitter() * 4; ticks > 0; ticks--) await null;
  }
  export const keep = (work) => (started.push(Promise.resolve(work).catch(() => {})), work);
  export async function settle() { while (started.length > 0) await started.pop(); }`;

Deno.test("generated programs behave the same traced, and random delays leave their traces alone", async () => {
  const sources = fc.sample(program, { seed: 20261220, numRuns: 120 }).map(render);
  const files = sources.map((_, index) => `program${index}.js`);
  using project = new Project({
    "timing_test.js": TIMING,
    ...Object.fromEntries(files.map((file, i) => [file, sources[i]])),
  });
  const plain = await runPrograms(project, "plain", files);
  const traced = await runPrograms(project, "traced", files);
  const delayed = [];
  for (let run = 0; run < 2; run++) {
    delayed.push(await runPrograms(project, "traced", files, { JITTER: "1" }));
  }

  let reordered = 0;
  for (const [index, file] of files.entries()) {
    // Real timers may fire a turn apart, so only programs without them are held to the tick.
    const events = ({ logged }) =>
      sources[index].includes("setTimeout") ? logged.map((line) => line.split(":")[1]).sort() : logged;
    assert.deepEqual(events(traced[file]), events(plain[file]), sources[index]);
    assertSameCounts(traced[file].calls, plain[file].calls);
    for (const run of delayed) assert.equal(run[file].trace, traced[file].trace, sources[index]);
    const order = ({ logged }) => logged.map((line) => line.split(":")[1]).join();
    if (order(delayed[0][file]) !== order(traced[file])) reordered++;
  }
  assert.ok(reordered > 5, `the delays changed the order of events in only ${reordered} programs`);
});
