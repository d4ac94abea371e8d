const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;

/** Styles text, or leaves it as it is where there are no colours. */
export type Paint = (style: "bold" | "dim" | "red" | "green" | "yellow" | "cyan", text: string) => string;

/** A `Paint` for an output with colours, or for one without. */
export function painter(hasColors: boolean): Paint {
  return (style, text) => hasColors ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : text;
}

/** Spells out the characters that would command a terminal or break a line. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u{${char.charCodeAt(0).toString(16)}}`,
  );
}

/** `1 test`, `2 tests`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? one : many}`;
}

/** GitHub reads `::` where it starts a line, even after spaces. It reads `##[` anywhere, as other CI services do theirs. */
const COMMAND = /:(?=:)(?<=^[^\S\n]*:)|\[(?<=##(?:vso|teamcity)?\[)/gm;

/** Ways to write one character so that it starts no command. Those for JSON and XML keep its meaning. */
const ESCAPES = {
  text: (char: string) => `\\${char}`,
  json: (char: string) => char === "[" ? "\\u005b" : char,
  xml: (char: string) => `&#${char.charCodeAt(0)};`,
};

/** Output in which no test's name, or other text of the user's, can be taken for a command to a CI service. */
export function withoutCommands(output: string, syntax: keyof typeof ESCAPES = "text"): string {
  return output.includes("::") || output.includes("##") ? output.replace(COMMAND, ESCAPES[syntax]) : output;
}
