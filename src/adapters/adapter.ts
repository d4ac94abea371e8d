// The interface of adapters. It is public. hooks.ts has what only the built-in ones may use.

import { TracelockError } from "../shared/error.ts";

/** Says which calls of some module are effects, and what each is called in a trace. */
// deno-lint-ignore no-explicit-any
export interface Adapter<Exports = any> {
  /** Names it in messages. One of your own replaces the built-in adapter of the same name. */
  name: string;
  /**
   * What it adapts: an npm package or a path in one (`"stripe"`, `"pg/lib/client.js"`), a built-in module
   * (`"node:dns"`), a file from the project root (`"./src/mailer.ts"`), or a pattern for the URL of a remote module.
   * With none, it is attached at once.
   */
  module?: string | RegExp | readonly (string | RegExp)[];
  /** Called with the module's exports when it has loaded. If it throws, the adapter is reported as not fitting. */
  attach(exports: Exports, hooks: Hooks): void;
}

/** What an adapter can do. Each throws if `holder` has none of the methods named. */
export interface Hooks {
  /** Records the calls of methods as effects. `describe` gives the label, or undefined to leave a call out. */
  effect(
    holder: object,
    methods: string | readonly string[],
    describe: (call: MethodCall) => string | Effect | undefined,
  ): void;
  /** Has a method's callback belong to its caller, where a pool would run it for whoever freed a connection. */
  resume(holder: object, methods: string | readonly string[]): void;
  /** Puts another function in the place of a method. */
  // deno-lint-ignore no-explicit-any
  replace(holder: object, method: string, replacement: (original: any) => object): void;
  /** A file's path as a trace may show it: from the project root, with no random parts. */
  maskPath(path: string): string;
}

/** One call of a method. Read its parts as data only: a getter that you run is one that the program did not. */
export interface MethodCall {
  /** The method's name. */
  method: string;
  /** Its `this`. */
  // deno-lint-ignore no-explicit-any
  self: any;
  /** Its arguments. */
  // deno-lint-ignore no-explicit-any
  args: readonly any[];
}

/** An effect about which there is more to say than its label. */
export interface Effect {
  /** It is committed, so it must hold nothing secret and nothing that varies. */
  label: string;
  /** A statement, which follows the label less its literals. */
  sql?: Statement;
  /** The labels of the commands that it sends together. */
  parts?: readonly string[];
  /** It goes on after it has returned, although it gives no promise and takes no callback. */
  async?: boolean;
  /** Its callback is a listener, and must reach it as it is. Any other is given a proxy, to follow it. */
  listens?: boolean;
  /** An HTTP request. If this process serves it, that stands under the effect. */
  request?: SentRequest;
}

/** SQL, as it is given to a driver. */
export interface Statement {
  /** With its literals. */
  text: string;
  /** Says how it is quoted. */
  dialect: "postgres" | "mysql" | "sqlite";
  /** Whatever stands for the connection that it runs on, by which transactions are followed. None for a pool. */
  connection?: object | undefined;
  /** Set where the driver itself says that it is part of a transaction. */
  inTransaction?: boolean;
}

/** What a request is recognised by when it arrives. None of it is stored. */
export interface SentRequest {
  /** In upper case. */
  method: string;
  /** In full. */
  url: string;
  /** With names in lower case. */
  headers(): Record<string, unknown>;
}

/**
 * Makes an adapter for the option `adapters`, which records the calls of a library as effects.
 *
 * @example
 * ```ts
 * import { defineAdapter } from "tracelock";
 *
 * export const mail = defineAdapter({
 *   name: "mail",
 *   module: "./src/mailer.ts",
 *   attach({ Mailer }, hooks) {
 *     hooks.effect(Mailer.prototype, "send", ({ args }) => `mail ${args[0].template}`);
 *   },
 * });
 * ```
 */
// deno-lint-ignore no-explicit-any
export function defineAdapter<Exports = any>(adapter: Adapter<Exports>): Adapter<Exports> {
  if (isAdapter(adapter)) return adapter;
  throw new TracelockError(
    "defineAdapter() takes an object with a `name`, a function `attach`, and the `module` that it adapts, "
      + "as a string or a pattern, or a list of those.",
  );
}

export function isAdapter(value: unknown): value is Adapter {
  const { name, attach, module = [], ...rest } = Object(value);
  return typeof name === "string" && name !== "" && typeof attach === "function"
    && Object.keys(rest).length === 0
    && [module].flat().every((item) => typeof item === "string" && item !== "" || item instanceof RegExp);
}
