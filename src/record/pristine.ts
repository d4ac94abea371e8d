// Tests replace built-in methods with spies and stubs. Ordinary code of ours would trip them, which would
// change the test's result, so it runs with the originals put back. The probes' own paths call no built-in
// method at all.

import path from "node:path";
import { originalsOf, withOriginals } from "../shared/originals.ts";

const TYPES = [Array, Map, Set, WeakMap, String, RegExp, TextDecoder, TextEncoder];

/** With `path`, since the runtime's functions on paths and file URLs call each other through it. */
const ORIGINALS = [...TYPES.map((type) => type.prototype), Array, Object, JSON, Math, path]
  .flatMap((holder) => originalsOf(holder));

/** Runs synchronous `work` with the built-in methods as they were when tracelock loaded. */
export function withPristineBuiltins<T>(work: () => T): T {
  return withOriginals(ORIGINALS, work);
}
