// Recursion that takes no stack, as calls can nest tens of thousands deep.

/** A computation that may ask for others, with `yield* nested(…)`. */
export type Work<T> = Generator<Work<unknown>, T, unknown>;

export function* nested<T>(work: Work<T>): Work<T> {
  return (yield work) as T;
}

export function complete<T>(work: Work<T>): T {
  let result: unknown;
  for (const stack: Work<unknown>[] = [work]; stack.length > 0;) {
    const { done, value } = stack.at(-1)!.next(result);
    result = done ? value : undefined;
    if (done) stack.pop();
    else stack.push(value);
  }
  return result as T;
}
