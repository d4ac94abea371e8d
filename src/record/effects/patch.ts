export type AnyFunction = (...args: never[]) => unknown;

/**
 * Replaces a function of `holder`, and returns whether it could. Deno loads some of its own only when they are
 * first read, which takes up to 25 ms, so those are replaced only then.
 */
export function patch<F extends object>(holder: object, name: string, replace: (original: F) => F): boolean {
  const { get, value = get ? undefined : Reflect.get(holder, name) } =
    Reflect.getOwnPropertyDescriptor(holder, name) ?? {};
  if (!get) {
    return typeof value === "function"
      && Reflect.defineProperty(holder, name, { value: replace(value), writable: true, configurable: true });
  }
  let replacement: F | undefined;
  return Reflect.defineProperty(holder, name, {
    get: () => replacement ??= replace(Reflect.apply(get, holder, []) as F),
  });
}
