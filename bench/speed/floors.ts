// Preloads that ask of the runtime what tracelock must, and do nothing with it.

/** V8's function-level coverage. */
export const WITNESS = `import { Session } from "node:inspector";
  const session = new Session();
  session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: false, detailed: false });`;

/** With a load hook that changes nothing. Deno's `next` breaks `require`, so it is told to load those itself. */
export const START_UP_FLOOR = `${WITNESS}
  import { registerHooks } from "node:module";
  const untouched = { format: "builtin", source: null, shortCircuit: true };
  registerHooks({ load: (url, context, next) => context.conditions.includes("require") ? untouched : next(url, context) });`;

/** With promise hooks that do nothing. */
export const PROMISE_FLOOR = `${WITNESS}
  const [init, before, after] = [() => {}, () => {}, () => {}];
  if (globalThis.Deno) Deno[Deno.internal].core.setPromiseHooks(init, before, after);
  else process.getBuiltinModule("node:v8").promiseHooks.createHook({ init, before, after });`;

/** With those, and an async context that is entered once. */
export const CONTEXT_FLOOR = `${PROMISE_FLOOR}
  import { AsyncLocalStorage } from "node:async_hooks";
  new AsyncLocalStorage().enterWith({});`;
