const { defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;

/**
 * Gives a wrapper the name, length and properties of the function that it stands for. Runners read all three, and
 * other instrumentation knows its own functions by properties that are not enumerable.
 */
export function mimic<F extends (...args: never[]) => unknown>(
  wrapper: F,
  original: (...args: never[]) => unknown,
): F {
  const keys = ownKeys(original);
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    if (key === "prototype" || key === "arguments" || key === "caller") continue;
    defineProperty(wrapper, key, { ...getOwnPropertyDescriptor(original, key), configurable: true });
  }
  return wrapper;
}
