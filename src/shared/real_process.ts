// Under Deno, the first use of `process` or of most built-in modules takes a tenth of a small test file's time. So
// what every file loads reaches them only once tracing starts.

let real: typeof process | undefined;
let getBuiltinModule: typeof process.getBuiltinModule | undefined;

/** As it was when tracing started, whatever a test has put in its place since. */
export function realProcess(): typeof process {
  return real ??= process;
}

export const builtInModule =
  ((id: string) =>
    (getBuiltinModule ??= realProcess().getBuiltinModule)(id)) as typeof process.getBuiltinModule;
