// Lets tracelock's own work run past the stubs and spies that a test has put on shared objects.

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;

/** A function as it was, and where it belongs. */
export interface Original {
  holder: Record<PropertyKey, unknown>;
  key: PropertyKey;
  value: unknown;
}

/** The functions that an object has now. No getter is called, since Deno loads modules behind some. */
export function originalsOf(holder: object, keys: PropertyKey[] = ownKeys(holder)): Original[] {
  return keys
    .map((key) => ({ holder, key, value: getOwnPropertyDescriptor(holder, key)?.value }) as Original)
    .filter(({ value }) => typeof value === "function");
}

/**
 * Runs synchronous `work` with the originals in place, and then puts the stubs back. A nested call looks at them all
 * again: a flag would stay set when Deno stops a busy test, which runs no `finally`. It calls no method itself.
 */
export function withOriginals<T>(originals: readonly Original[], work: () => T): T {
  const replaced: { original: Original; stub: PropertyDescriptor | undefined }[] = [];
  for (let i = 0; i < originals.length; i++) {
    const original = originals[i]!;
    const { holder, key, value } = original;
    if (holder[key] === value) continue;
    replaced[replaced.length] = { original, stub: getOwnPropertyDescriptor(holder, key) };
    defineProperty(holder, key, { value, writable: true, configurable: true });
  }
  try {
    return work();
  } finally {
    for (let i = 0; i < replaced.length; i++) {
      const { original: { holder, key }, stub } = replaced[i]!;
      if (stub) defineProperty(holder, key, stub);
      else deleteProperty(holder, key);
    }
  }
}
