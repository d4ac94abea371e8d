// A program may have hooks of its own. Ours stay outermost, so that the others see the source as it was written,
// and we see the JavaScript that they make of it.

import Module, { type LoadHookSync, type RegisterHooksOptions, type ResolveHookSync } from "node:module";
import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { ownUrl } from "../../shared/own_files.ts";

const OWN_SOURCES = ownUrl("src/");
const { registerHooks } = Module;
const { load } = Module.prototype as unknown as { load(filename: unknown): void };

/** Hears when the other hooks are called. */
export interface HookObserver {
  /** @returns What to call once they have run, if anything. */
  onCall(hook: string, subject: string): (() => void) | undefined;
  onResolved(url: string): void;
}

export class ModuleHooks {
  /** Whether there may be another load hook. Only Deno is asked: on Node, the next hook is always called. */
  hasOthers = true;
  /** Set while tracelock loads code of its own. */
  isAside = false;
  #observer: HookObserver | undefined;
  /** Ends the call of a handler in `require.extensions`. */
  #endHandler: (() => void) | undefined;
  readonly #hooks: RegisterHooksOptions;
  #registration: { deregister(): void };

  constructor(hooks: { resolve: ResolveHookSync; load: LoadHookSync }, readonly isDeno: boolean) {
    this.#hooks = {
      resolve: (specifier, context, next) => {
        // Deno panics if a hook is registered while it resolves, which it may also be doing around a `require`.
        if (!isDeno) this.#lead();
        const ask = this.#observed("resolve", next);
        const unmocked: typeof next = (specifier) =>
          withPristineBuiltins(() => resolveUnmocked(specifier, context, ask));
        const resolved = hooks.resolve(specifier, context, isOwn(context.parentURL) ? unmocked : ask);
        this.#observer?.onResolved(resolved.url);
        return resolved;
      },
      load: (url, context, next) => {
        if (!isForRequire(context.conditions)) this.#lead();
        return hooks.load(url, context, this.#observed("load", next));
      },
    };
    this.#registration = registerHooks(this.#hooks);
    this.#lead();
    patch<typeof registerHooks>(Module, "registerHooks", (register) =>
      new Proxy(register, {
        apply: (target, self, args) => {
          const registration = Reflect.apply(target, self, args);
          this.#lead();
          return registration;
        },
      }));
  }

  /** Runs `load`, which loads code of tracelock's. That gets no probes, and none of a test's module mocks. */
  forOwnCode<T>(load: () => T): T {
    return this.#aside(() => {
      const registration = registerHooks({ resolve: resolveUnmocked });
      try {
        return this.#observed("own", load)("");
      } finally {
        registration.deregister();
      }
    });
  }

  /** From now on, tells of each call of the other hooks, and of the handlers that are in `require.extensions`. */
  observe(observer: HookObserver): void {
    this.#observer = observer;
    const handlers = Reflect.get(Module, "_extensions");
    for (const extension of Object.keys(handlers)) {
      patch<AnyFunction>(handlers, extension, (handler) =>
        new Proxy(handler, {
          apply: (target, self, args) => {
            this.leaveHandler();
            this.#endHandler = observer.onCall("require", args[1]);
            try {
              return Reflect.apply(target, self, args);
            } finally {
              this.leaveHandler();
            }
          },
        }));
    }
  }

  /** A handler has made a module's source, and what runs next is the module. */
  leaveHandler(): void {
    const end = this.#endHandler;
    this.#endHandler = undefined;
    end?.();
  }

  #observed<Context, T>(
    hook: string,
    next: (subject: string, context?: Context) => T,
  ): (subject: string, context?: Context) => T {
    const observer = this.#observer;
    if (!observer) return next;
    return (subject, context) => {
      // Within a handler, a reading has been taken already.
      const end = this.#endHandler ? undefined : observer.onCall(hook, subject);
      try {
        return next(subject, context);
      } finally {
        end?.();
      }
    };
  }

  /** Runs `work` without our hooks. */
  #aside<T>(work: () => T): T {
    if (this.isAside) return work();
    this.isAside = true;
    this.#registration.deregister();
    try {
      return work();
    } finally {
      this.#registration = registerHooks(this.#hooks);
      this.isAside = false;
    }
  }

  /** The newest hook runs first, and whoever imported `registerHooks` before us can add one unseen. */
  #lead(): void {
    this.#aside(() => this.hasOthers = !this.isDeno || denoHasLoadHook());
  }
}

/** `mock.module` and its kin lead to a mock, or to a fresh copy of a module, by adding a query to its URL. */
const resolveUnmocked: ResolveHookSync = (specifier, context, next) => {
  const resolved = next(specifier, context);
  const url = resolved.url.replace(/\?.*/s, "");
  return url === resolved.url || specifier.includes("?") ? resolved : { url, shortCircuit: true };
};

/** Compares, and calls no method, since it runs for every import. */
function isOwn(url: string | undefined): boolean {
  return url !== undefined && url >= OWN_SOURCES && url < `${OWN_SOURCES}\uffff`;
}

/** Calls no method, which a test may have stubbed. */
function isForRequire(conditions: string[]): boolean {
  for (let i = 0; i < conditions.length; i++) if (conditions[i] === "require") return true;
  return false;
}

/** No API says so. But only with a load hook does Deno go on to name a module whose path is no path. */
function denoHasLoadHook(): boolean {
  let isNamed = false;
  const module = {
    set filename(_: unknown) {
      isNamed = true;
      throw module;
    },
  };
  try {
    load.call(module, Symbol());
  } catch {
    // It ends here either way, before any hook has been called.
  }
  return isNamed;
}
