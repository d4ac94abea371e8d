// Looks at the user's objects without running any of their code.

import { types } from "node:util";

const { getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { isProxy } = types;

/** `Object(value) === value`, which would box each primitive, and call what a test may have replaced. */
export function isObject(value: unknown): value is object {
  return typeof value === "object" ? value !== null : typeof value === "function";
}

/** A data property of `target` itself. Runs no getter, and must not be given a proxy. */
export function ownValue(target: object, key: PropertyKey): unknown {
  return getOwnPropertyDescriptor(target, key)?.value;
}

/** The name of an object's class, found without running any of its code. */
export function className(value: object): string {
  for (let link: object | null = value; link; link = getPrototypeOf(link)) {
    if (isProxy(link)) return "Proxy";
    const type = link === value ? undefined : ownValue(link, "constructor");
    const name = typeof type === "function" && !isProxy(type) ? ownValue(type, "name") : undefined;
    if (typeof name === "string" && name !== "") return name;
  }
  return "Object";
}
