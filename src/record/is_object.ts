/** `Object(value) === value`, which would box each primitive, and call what a test may have replaced. */
export function isObject(value: unknown): value is object {
  return typeof value === "object" ? value !== null : typeof value === "function";
}
