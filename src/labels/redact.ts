/** Masks whatever the user's own rules match in the name of an effect. A string matches as a whole word. */
export function redactor(rules: readonly (string | RegExp)[]): ((name: string) => string) | undefined {
  const patterns = rules.map((rule) =>
    typeof rule === "string"
      ? new RegExp(`(?<![a-z0-9])${rule.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}(?![a-z0-9])`, "gi")
      : new RegExp(rule.source, `${rule.flags.replace(/[gy]/g, "")}g`)
  );
  if (patterns.length === 0) return undefined;
  return (name) => patterns.reduce((text, pattern) => text.replace(pattern, "<redacted>"), name);
}
