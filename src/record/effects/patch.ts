/**
 * Replaces a built-in function, if `holder` has it. Deno loads some only when they are first read, which takes
 * up to 25 ms, so those are replaced only then.
 */
export function patch<F extends object>(holder: object, name: string, replace: (original: F) => F): void {
  const { get, value = get ? undefined : Reflect.get(holder, name) } =
    Reflect.getOwnPropertyDescriptor(holder, name) ?? {};
  if (typeof value === "function") {
    Reflect.defineProperty(holder, name, { value: replace(value), writable: true, configurable: true });
  }
  if (!get) return;
  let replacement: F | undefined;
  Reflect.defineProperty(holder, name, {
    get: () => replacement ??= replace(Reflect.apply(get, holder, []) as F),
  });
}
