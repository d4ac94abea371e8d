// OpenTelemetry, and all else that is built on shimmer, marks its wrapper with `__wrapped`, `__original` and
// `__unwrap`. A proxy shows those marks. But `__unwrap` does nothing unless it finds its own wrapper in place, so with
// ours around it, the instrumentation could not be disabled, and would be doubled where it means to replace itself.

const { apply, construct, defineProperty, get, getOwnPropertyDescriptor, has } = Reflect;

type Callable = (...args: unknown[]) => unknown;

/** Gives `replace(original)`, from under which other instrumentation can still take its own wrapper out. */
export function withMarksOf<F extends object>(
  original: F,
  holder: object,
  name: string,
  replace: (original: F) => F,
): F {
  if (!hasUnwrap(original)) return replace(original);
  let inner = original as Callable;

  const unwrap = (): void => {
    const place = getOwnPropertyDescriptor(holder, name);
    const isInPlace = place && get(holder, name) === replacement;
    if (isInPlace) defineProperty(holder, name, { value: inner, writable: true, configurable: true });
    try {
      apply(get(inner, "__unwrap"), inner, []);
    } finally {
      if (isInPlace) {
        inner = get(holder, name);
        defineProperty(holder, name, place);
      }
    }
  };
  // Ours stays the same function throughout, and this leads it to whatever is under it now.
  const relay = new Proxy(inner, {
    apply: (_, self, args) => apply(inner, self, args),
    construct: (_, args, newTarget) => construct(inner, args, newTarget),
    has: (target, key) => has(isMark(key) ? inner : target, key),
    get: (target, key) =>
      key === "__unwrap" && hasUnwrap(inner) ? unwrap : get(isMark(key) ? inner : target, key),
  });
  const replacement = replace(relay as F);
  return replacement;
}

function hasUnwrap(wrapper: object): boolean {
  return typeof wrapper === "function" && typeof get(wrapper, "__unwrap") === "function";
}

export function isMark(key: PropertyKey): boolean {
  return key === "__wrapped" || key === "__original" || key === "__unwrap";
}
