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

export const PROMISE_FLOOR = `${WITNESS}
  Deno[Deno.internal].core.setPromiseHooks(() => {}, () => {}, () => {});`;
