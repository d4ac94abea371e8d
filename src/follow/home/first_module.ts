// The module that a side runs first. It is plain JavaScript that any version of either runtime can run, and it holds
// all that must be put right whether or not tracelock then loads: permissions, the environment, and what the worker
// takes itself for.

import { ownModule } from "../../shared/own_files.ts";
import { type Briefing, encode } from "../protocol.ts";

/** Written out so that the file is in the module graph, and gets installed. */
export const loadBoot = (): Promise<unknown> => import("../abroad/boot.ts");

export const BOOT: string = ownModule("src/follow/abroad/boot");

/** How a side is started. Node is given a CommonJS file, and Deno an ES module. */
export type Starter = { runtime: "deno" } | { runtime: "node"; nodeOptions?: string | undefined };

export function firstModule(briefing: Briefing, starter: Starter): string {
  const body = starter.runtime === "node"
    ? briefing.kind === "process" ? NODE_PROCESS : NODE_THREAD
    : briefing.kind === "process"
    ? DENO_PROCESS
    : DENO_WORKER;
  const { kind, entry, reports, lent } = briefing;
  const given = { kind, entry, reports, lent, boot: BOOT, briefing: encode(briefing), ...starter };
  return `const given = ${JSON.stringify(given)};${START}${body}\n`;
}

const START = `
const builtIn = (name) => typeof require === "function" && !globalThis.Deno ? require(name) : process.getBuiltinModule(name);
async function start() {
  try {
    // A configuration that is inherited, or imported for its adapters, must not set up a test file.
    Object.defineProperty(globalThis, Symbol.for("tracelock.readConfigOnly"), { value: true, configurable: true, writable: true });
    if (!builtIn("node:module").registerHooks) throw new Error("its runtime is too old");
    return await (await import(given.boot)).boot(given.briefing);
  } catch (error) {
    try {
      builtIn("node:fs").appendFileSync(given.reports, JSON.stringify({ type: "untraced", reason: error.message }) + "\\n");
    } catch {}
    return { around: (run) => run() };
  }
}`;

const DENO_PROCESS = `
try {
  await start();
} finally {
  for (const permission of given.lent) Deno.permissions.revokeSync(permission);
}`;

/** By `--require`, since `--import` would change how a CommonJS program is run. A tick is as good as the first turn. */
const NODE_PROCESS = `
delete require.cache[__filename];
if (require("node:worker_threads").isMainThread) {
  if (given.nodeOptions === undefined) delete process.env.NODE_OPTIONS;
  else process.env.NODE_OPTIONS = given.nodeOptions;
  const Module = require("node:module");
  const { runMain } = Module;
  Module.runMain = (...args) => {
    Module.runMain = runMain;
    start().then(({ around }) => process.nextTick(around, runMain.bind(Module, ...args)));
  };
}`;

const NODE_THREAD = `
delete require.cache[__filename];
process.argv[1] = require("node:url").fileURLToPath(given.entry);
start().then(({ around }) => process.nextTick(around, require("node:module").runMain.bind(undefined, process.argv[1])));`;

/**
 * Deno starts to give a worker its messages once its module has run up to any `await`. Those that come while
 * tracelock loads are held until then.
 */
const DENO_WORKER = `
const url = new URL(given.entry);
for (const part of ["hash", "host", "hostname", "href", "origin", "pathname", "port", "protocol", "search"]) {
  Object.defineProperty(WorkerLocation.prototype, part, { get: () => url[part] });
}
WorkerLocation.prototype.toString = function toString() { return url.href; };

let held = [];
let side;
const { dispatchEvent, setTimeout } = globalThis;
let replaying;
function onMessage(event) {
  if (!held || event === replaying) return side.onMessage?.(event);
  event.stopImmediatePropagation();
  held.push(event);
}
for (const type of ["message", "messageerror"]) addEventListener(type, onMessage);
if (given.kind === "thread") {
  const { parentPort } = builtIn("node:worker_threads");
  process.argv[1] = builtIn("node:url").fileURLToPath(url);
  globalThis.require = builtIn("node:module").createRequire(url);
  // A thread ends when it has no listener, and ours must not count.
  parentPort.ref();
  const symbols = Object.getOwnPropertySymbols(globalThis);
  const { listeners } = symbols.map((symbol) => globalThis[symbol]).find((value) => value?.listeners?.message);
  let isUnreferenced = false;
  Object.defineProperty(globalThis, symbols.find(({ description }) => description === "unrefParentPort"), {
    get: () => !held && (isUnreferenced || listeners.message.length < 2),
    set: (value) => isUnreferenced = value,
  });
}

side = await start();
if (given.kind === "thread") {
  const Module = builtIn("node:module");
  const entry = process.argv[1];
  Module._load = new Proxy(Module._load, {
    apply: (load, self, args) => Reflect.apply(load, self, args[0] === entry && !Module._cache[entry] ? [entry, null, true] : args),
  });
}
const resolved = ([input, ...rest]) => [typeof input === "string" && !URL.canParse(input) && URL.parse(input, url)?.href || input, ...rest];
globalThis.fetch = new Proxy(fetch, { apply: (target, self, args) => Reflect.apply(target, self, args.length ? resolved(args) : args) });
for (const name of ["Request", "Worker"]) {
  const standIn = globalThis[name] = new Proxy(globalThis[name], {
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args.length ? resolved(args) : args, newTarget === standIn ? target : newTarget),
  });
}

function replay() {
  if (!(replaying = held.shift())) return held = undefined;
  setTimeout(replay);
  dispatchEvent(replaying);
}
const BEGIN = Symbol.for("tracelock.begin");
globalThis[BEGIN] = () => {
  delete globalThis[BEGIN];
  setTimeout(replay);
};
const moduleOf = (text) => "data:text/javascript," + encodeURIComponent(text);
const begin = moduleOf('globalThis[Symbol.for("tracelock.begin")]()');
await import(moduleOf([begin, given.entry].map((specifier) => "import " + JSON.stringify(specifier)).join(";")));
side.onEvaluated?.();`;
