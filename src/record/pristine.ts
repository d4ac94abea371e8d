// Tests replace built-in methods with spies and stubs. Ordinary code of ours would trip them, which would
// change the test's result, so it runs with the originals put back. The probes' own paths call no built-in
// method at all.

const { defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;

interface Method {
  holder: Record<PropertyKey, unknown>;
  key: PropertyKey;
  original: unknown;
}

const HOLDERS = [Array, Map, Set, WeakMap, String, RegExp].map((type) => type.prototype as object)
  .concat(Array, Object, JSON, Math) as Method["holder"][];

const methods: Method[] = HOLDERS.flatMap((holder) =>
  ownKeys(holder)
    .map((key) => ({ holder, key, original: getOwnPropertyDescriptor(holder, key)!.value }))
    .filter(({ original }) => typeof original === "function")
);

/**
 * Runs synchronous `work` with the built-in methods as they were when tracelock loaded. A nested call looks at them
 * all again: a flag would stay set when Deno stops a busy test, which runs no `finally`.
 */
export function withPristineBuiltins<T>(work: () => T): T {
  const replaced: { method: Method; stub: PropertyDescriptor | undefined }[] = [];
  for (let i = 0; i < methods.length; i++) {
    const method = methods[i]!;
    if (method.holder[method.key] === method.original) continue;
    replaced[replaced.length] = { method, stub: getOwnPropertyDescriptor(method.holder, method.key) };
    defineProperty(method.holder, method.key, { value: method.original, writable: true, configurable: true });
  }
  try {
    return work();
  } finally {
    for (let i = 0; i < replaced.length; i++) {
      const { method, stub } = replaced[i]!;
      if (stub) defineProperty(method.holder, method.key, stub);
      else Reflect.deleteProperty(method.holder, method.key);
    }
  }
}
