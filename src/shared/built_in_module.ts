/**
 * A built-in module, for one that takes too long to load in every test file. Taken now, before a test can stub
 * `process`.
 */
export const builtInModule: typeof process.getBuiltinModule = process.getBuiltinModule.bind(process);
