import { TracelockError } from "../shared/error.ts";
import { type AnyFunction, recordCalls } from "./effects/watch.ts";
import { withPristineBuiltins } from "./pristine.ts";
import { SPY } from "./sites.ts";

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;

/** Each stand-in, with the own property that it replaced. An inherited method replaced none. */
const replaced = new WeakMap<object, PropertyDescriptor | undefined>();
const active = new WeakMap<object, ObjectSpy>();

/** Records the method calls on one object, for as long as any test wants them. */
export class ObjectSpy {
  #users = 0;
  readonly #methods: string[];

  private constructor(readonly label: string, readonly target: object) {
    this.#methods = methodNames(target);
    if (this.#methods.length === 0) {
      throw new TracelockError(
        `Cannot spy on "${label}": it has no methods. Pass the object that holds the functions.`,
      );
    }
  }

  static start(label: string, target: object): ObjectSpy {
    const spy = active.get(target) ?? new ObjectSpy(label, target);
    active.set(target, spy);
    spy.#users++;
    const refused = spy.#methods.find((key) => !spy.#cover(key));
    if (refused === undefined) return spy;
    spy.stop();
    throw new TracelockError(
      `Cannot spy on "${label}": its method "${refused}" cannot be replaced, as on a frozen object or a module `
        + `namespace. Spy on a plain object that the code under test calls, or add the module to "include".`,
    );
  }

  /** Covers the methods that the test has since replaced with stubs of its own. */
  coverStubs(): void {
    for (let i = 0; i < this.#methods.length; i++) {
      const key = this.#methods[i]!;
      const method = getOwnPropertyDescriptor(this.target, key)?.value;
      if (method !== this.#covers[key]) withPristineBuiltins(() => this.#cover(key));
    }
  }

  stop(): void {
    if (--this.#users > 0) return;
    active.delete(this.target);
    for (const key of this.#methods) {
      const method = getOwnPropertyDescriptor(this.target, key)?.value;
      // Anything else is a stub of the user's, which is theirs to restore.
      if (!replaced.has(method)) continue;
      const original = replaced.get(method);
      if (original) defineProperty(this.target, key, original);
      else deleteProperty(this.target, key);
    }
  }

  readonly #covers: Record<string, unknown> = Object.create(null);

  #cover(key: string): boolean {
    const { target, label } = this;
    const own = getOwnPropertyDescriptor(target, key);
    const method = own ? own.value : Reflect.get(target, key);
    this.#covers[key] = own?.value;
    if (typeof method !== "function" || own && replaced.has(method)) return true;
    const standIn = recordCalls(
      method as AnyFunction,
      SPY,
      ({ options }) => includes(options.spied, target),
      () => `${label}.${key}`,
    );
    replaced.set(standIn, own);
    this.#covers[key] = standIn;
    return defineProperty(target, key, { writable: true, configurable: true, ...own, value: standIn });
  }
}

function includes(objects: readonly object[], target: object): boolean {
  for (let i = 0; i < objects.length; i++) if (objects[i] === target) return true;
  return false;
}

function methodNames(target: object): string[] {
  const seen = new Map<string, boolean>([["constructor", false]]);
  for (let link: object | null = target; link; link = getPrototypeOf(link)) {
    if (link === Object.prototype || link === Function.prototype) break;
    for (const key of ownKeys(link)) {
      if (typeof key !== "string" || seen.has(key)) continue;
      seen.set(key, typeof getOwnPropertyDescriptor(link, key)?.value === "function");
    }
  }
  return [...seen].filter(([, isMethod]) => isMethod).map(([key]) => key);
}
