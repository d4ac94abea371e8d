/** A name with `*` for any text, or a regular expression. */
export type NamePattern = string | RegExp;

/** A name stands for its getter and its setter too. */
export function nameMatcher(patterns: readonly NamePattern[]): (name: string) => boolean {
  const expressions = patterns.map((pattern) =>
    typeof pattern === "string"
      ? new RegExp(
        `^(?:[gs]et )?${pattern.replace(/[$()+.?[\\\]^{|}]/g, "\\$&").replaceAll("*", ".*")}$`,
        "s",
      )
      : pattern
  );
  return (name) => expressions.some((expression) => name.search(expression) >= 0);
}
