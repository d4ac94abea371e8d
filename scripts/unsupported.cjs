// What "tracelock" is to a loader that could not load the real one: Jest's `require`, and a bundler for the browser.
// Without it, the user would get a syntax error, or one about a module of Node's.

const { process, __vitest_worker__: vitest } = globalThis;

function refusal() {
  const supported = "it supports Deno.test, node:test, and Vitest's forks and threads pools with its plugin";
  if (!process?.versions?.node) {
    const place = globalThis.__vitest_browser__ ? "under Vitest's browser mode" : "in a browser";
    return `tracelock cannot trace ${place}: ${supported}, so run these tests in one of those, or take traced() off them.`;
  }
  const runner = process.env.JEST_WORKER_ID ? "Jest" : "a `require` that loads no ES module";
  return `tracelock cannot trace under ${runner}: ${supported}, so move these tests to one of those, or set TRACELOCK=off.`;
}

function unlessOff(value) {
  if (process?.env?.TRACELOCK?.toLowerCase() === "off") return value;
  throw new Error(refusal());
}

// A Vitest project may ask for the browser's modules, and run them in Node all the same.
module.exports = vitest && process?.versions?.node
  ? process.getBuiltinModule("node:module").createRequire(__filename)("../dist/mod.js")
  : {
    defineAdapter: (adapter) => adapter,
    record: () => Promise.reject(new Error(refusal())),
    setup: (config = {}) => Promise.resolve(unlessOff(config)),
    traced: unlessOff,
  };
