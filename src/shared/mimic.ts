const { assign, defineProperty } = Object;

/** Gives a wrapper the name, length and properties of the function that it stands for. Runners read all three. */
export function mimic<F extends (...args: never[]) => unknown>(
  wrapper: F,
  original: (...args: never[]) => unknown,
): F {
  defineProperty(wrapper, "name", { value: original.name });
  defineProperty(wrapper, "length", { value: original.length });
  return assign(wrapper, original);
}
