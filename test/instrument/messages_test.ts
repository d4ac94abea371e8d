import assert from "node:assert/strict";
import { expectCode, Project } from "../e2e/project.ts";
import { PROGRAM, STATEMENTS } from "../fixtures/messages.js";

Deno.test("an error quotes the code as it was written, with no probes", async () => {
  using project = new Project({
    "program.js": PROGRAM,
    "main.js": `import { record } from "tracelock"; import { run } from "./program.js";
      console.log(JSON.stringify(Deno.args[0] ? (await record(run)).value : await run()));`,
  });
  const messagesOf = async (...args) => {
    const messages = JSON.parse(expectCode(await project.deno(["run", "-A", ...args]), 0).stdout);
    return Object.fromEntries(STATEMENTS.map((statement, index) => [statement, messages[index]]));
  };
  const plain = await messagesOf("main.js");
  const traced = await messagesOf("--preload", "./tracelock.config.ts", "main.js", "record");
  // V8 repeats these words for each statement after a `yield*`.
  const tidy = (message) => message.replace(/(?<=yield\* )(\(intermediate value\))+/, "$1");
  for (const statement of STATEMENTS) {
    assert.doesNotMatch(traced[statement], /__tl|<tl:/, statement);
    // V8 loses its place in some code, and not in the same code with probes as without.
    const isLost = plain[statement] === "undefined is not a function"
      || /^const \[a\] = \w+\(/.test(statement);
    if (isLost) assert.match(traced[statement], /is not (?:async )?iterable/, statement);
    else assert.equal(tidy(traced[statement]), tidy(plain[statement]), statement);
  }
  assert.equal(
    traced["const { a } = (await none)"],
    "Cannot destructure property 'a' of '(intermediate value)' as it is undefined.",
  );
  assert.equal(traced["for await (const _ of x);"], "x is not async iterable");
  assert.equal(traced["o.then(f).c()"], "o.then(...).c is not a function");
  assert.equal(traced["fetch(x).c()"], "fetch(...).c is not a function");
  assert.match(traced["assert.ok(await p > 9)"], /^ {2}assert\.ok\(await p > 9\)$/m);
});
