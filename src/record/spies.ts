import { TracelockError } from "../shared/error.ts";
import type { AnyFunction } from "./effects/patch.ts";
import { recordCalls } from "./effects/watch.ts";
import { withPristineBuiltins } from "./pristine.ts";
import { SPY } from "./sites.ts";

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;

/** Each stand-in, with the own property that it replaced. An inherited method replaced none. */
const replaced = new WeakMap<object, PropertyDescriptor | undefined>();
const active = new WeakMap<object, ObjectSpy>();

type Wrap = (method: AnyFunction, name: string, target: object) => AnyFunction;

/** Records the method calls on one object, for as long as any test wants them. */
export class ObjectSpy {
  #users = 0;
  readonly #methods: string[];

  private constructor(readonly label: string, readonly target: object, readonly wrap: Wrap) {
    this.#methods = methodNames(target);
    if (this.#methods.length === 0) {
      throw new TracelockError(
        `Cannot spy on "${label}": it has no methods. Pass the object that holds the functions.`,
      );
    }
  }

  /** @param wrap Lets a second recorder see the calls. */
  static start(label: string, target: object, wrap: Wrap = (method) => method): ObjectSpy {
    const spy = active.get(target) ?? new ObjectSpy(label, target, wrap);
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
      this.wrap(method as AnyFunction, `${label}.${key}`, target),
      SPY,
      (_args, _self, { options }) => options.spied.includes(target) ? { name: `${label}.${key}` } : undefined,
    );
    replaced.set(standIn, own);
    this.#covers[key] = standIn;
    return defineProperty(target, key, { writable: true, configurable: true, ...own, value: standIn });
  }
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
