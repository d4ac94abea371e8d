/** What is used of Deno's internals. Any of it may be gone in another version. */
interface DenoCore {
  getAsyncContext?<Context extends object>(): Partial<Context> | undefined;
  setAsyncContext?(context: object | undefined): void;
  /** Its state, as V8 numbers them, and its value. */
  getPromiseDetails?(promise: object): [number, unknown];
  setPromiseHooks?(...hooks: unknown[]): void;
}

/** Taken now, before a test can replace `Deno`. Empty under Node. */
export const denoCore: DenoCore =
  "Deno" in globalThis && Reflect.get(Deno, Reflect.get(Deno, "internal"))?.core || {};
