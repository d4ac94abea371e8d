import { className, ownValue } from "./objects.ts";

export const STACK_OVERFLOW = "stack overflow";

/** The class of a thrown object, or the type of any other thrown value. */
export function describeThrown(error: unknown): string {
  if (error === null) return "null";
  if (typeof error !== "object") return typeof error;
  const name = className(error);
  const isOverflow = name === "RangeError"
    && ownValue(error, "message") === "Maximum call stack size exceeded";
  return isOverflow ? STACK_OVERFLOW : name;
}
