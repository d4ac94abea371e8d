export const REDACTED = "<redacted>";

/** Masks whatever the user's own rules match in the name of an effect. A string matches as a whole word. */
export function redactor(rules: readonly (string | RegExp)[]): ((name: string) => string) | undefined {
  const patterns = rules.map((rule) =>
    typeof rule === "string"
      ? new RegExp(`(?<![a-z0-9])${rule.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}(?![a-z0-9])`, "gi")
      : asGlobal(rule)
  );
  if (patterns.length === 0) return undefined;
  return (name) => patterns.reduce((text, pattern) => text.replace(pattern, REDACTED), name);
}

/** A copy of a user's pattern that finds every match, wherever it starts. */
export function asGlobal({ source, flags }: RegExp): RegExp {
  return new RegExp(source, `${flags.replace(/[gy]/g, "")}g`);
}
