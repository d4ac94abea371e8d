import { types } from "node:util";

const { getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { isProxy } = types;

export const STACK_OVERFLOW = "stack overflow";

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

/** The class of a thrown object, or the type of any other thrown value. */
export function describeThrown(error: unknown): string {
  if (error === null) return "null";
  if (typeof error !== "object") return typeof error;
  const name = className(error);
  const isOverflow = name === "RangeError"
    && ownValue(error, "message") === "Maximum call stack size exceeded";
  return isOverflow ? STACK_OVERFLOW : name;
}
