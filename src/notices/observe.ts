import { type AnyFunction, patch } from "../record/effects/patch.ts";

const { apply, construct } = Reflect;

/** Has `listener` told of each call of a method, before it runs. Returns whether the method could be replaced. */
export function beforeCalls(
  holder: object,
  method: string,
  listener: (self: object, args: unknown[]) => void,
): boolean {
  return patch<AnyFunction>(holder, method, (original) =>
    new Proxy(original, {
      apply(target, self, args): unknown {
        listener(self, args);
        return apply(target, self, args);
      },
    }));
}

/** Has `listener` told of each `new` of a class, before it runs. An instance's `constructor` is what took its place. */
export function beforeConstructions(holder: object, name: string, listener: (args: unknown[]) => void): void {
  patch<new(...args: unknown[]) => object>(holder, name, (original) => {
    const standIn: typeof original = new Proxy(original, {
      construct(target, args, newTarget): object {
        listener(args);
        return construct(target, args, newTarget === standIn ? target : newTarget);
      },
    });
    Reflect.set(original.prototype, "constructor", standIn);
    return standIn;
  });
}

/** Has `listener` told of each call of a method that returns. */
export function afterCalls(
  holder: object,
  method: string,
  listener: (result: object, args: unknown[]) => void,
): void {
  patch<AnyFunction>(holder, method, (original) =>
    new Proxy(original, {
      apply(target, self, args): unknown {
        const result = apply(target, self, args);
        listener(result, args);
        return result;
      },
    }));
}

/** Has `listener` told of each value that a getter gives. One of a plain property is given at once. */
export function afterReads(
  holder: object,
  key: string,
  listener: (value: object, self: object) => void,
): void {
  const { get, value } = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
  if (!get) return value ? listener(value, holder) : undefined;
  Reflect.defineProperty(holder, key, {
    get: new Proxy(get, {
      apply(target, self, args): unknown {
        const result = apply(target, self, args);
        listener(result, self);
        return result;
      },
    }),
  });
}

/** Notes on objects that the program cannot find, even with the methods of `WeakMap` stubbed. */
export function weakNotes<Note>(): Pick<WeakMap<object, Note>, "get" | "set"> {
  const notes = new WeakMap<object, Note>();
  return { get: notes.get.bind(notes), set: notes.set.bind(notes) };
}

/** Gives a function that does `work` only the first time. */
export function once<Args extends unknown[]>(work: (...args: Args) => void): (...args: Args) => void {
  let isDone = false;
  return (...args) => {
    if (isDone) return;
    isDone = true;
    work(...args);
  };
}
