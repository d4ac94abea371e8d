import { withMarksOf } from "./shimmer.ts";

export type AnyFunction = (...args: never[]) => unknown;

/**
 * Replaces a function of `holder`, and returns whether it could. Deno loads some of its own only when they are
 * first read, which takes up to 25 ms, so those are replaced only then.
 */
export function patch<F extends object>(holder: object, name: string, replace: (original: F) => F): boolean {
  const { get, value = get ? undefined : Reflect.get(holder, name) } =
    Reflect.getOwnPropertyDescriptor(holder, name) ?? {};
  const wrap = (original: F): F => withMarksOf(original, holder, name, replace);
  if (!get) {
    return typeof value === "function"
      && Reflect.defineProperty(holder, name, { value: wrap(value), writable: true, configurable: true });
  }
  let replacement: F | undefined;
  return Reflect.defineProperty(holder, name, {
    get: () => replacement ??= wrap(Reflect.apply(get, holder, []) as F),
  });
}
