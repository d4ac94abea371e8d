// Reads the arguments of a call without running any of the user's code.

import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { ownValue } from "../record/objects.ts";

/** A string, or the text of a `URL`. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  return isA(value, URL) ? Reflect.get(URL.prototype, "href", value) : undefined;
}

export function pathOf(value: unknown): string | undefined {
  const text = textOf(value);
  return text?.startsWith("file:") ? fileURLToPath(text) : text;
}

/** A data property of an options object. A getter is left for the real function to run. */
export function option(options: unknown, key: string): unknown {
  return typeof options === "object" && options && !types.isProxy(options)
    ? ownValue(options, key)
    : undefined;
}

export function isA(value: unknown, type: abstract new(...args: never[]) => object): value is object {
  return typeof value === "object" && !types.isProxy(value) && value instanceof type;
}

/** The link of an object's prototype chain that defines a method, for all the classes that share it. */
export function definerOf(holder: object, method: string): object {
  let link: object | null = holder;
  while (link && !Object.hasOwn(link, method)) link = Reflect.getPrototypeOf(link);
  return link ?? holder;
}

export function withSyncTwins(names: string): string[] {
  return names.split(" ").flatMap((name) => [name, `${name}Sync`]);
}

/** The parts of a URL that a server sees of a request. */
export function addressOf({ port, protocol, pathname, search }: URL): { port: number; target: string } {
  return { port: Number(port || (protocol === "https:" ? 443 : 80)), target: pathname + search };
}
