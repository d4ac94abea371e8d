// One escape, `\u{hex}`, for whatever could be mistaken for syntax, or changed by an editor, or could
// command a terminal. A backslash stands for itself unless `u{` follows.

const ALWAYS = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]|\\(?=u\{)|^\s|\s$/gu;
const NOT_ASCII = /[^\0-\x7f]/gu;
/** Nearly all text, which `ALWAYS` would leave alone. That one is slow to compile. */
const HARMLESS = /^(?! )[ -[\]-~]*(?<! )$/;
/** No character below the combining accents changes when text is composed, and nor do the format's own arrows. */
const MAY_COMPOSE = /[^\0-\u02ff←→]/;

function escapeCharacter(character: string): string {
  return `\\u{${character.codePointAt(0)!.toString(16)}}`;
}

/** @param syntax Matches single characters that must also be escaped where the text is to stand. */
export function escapeText(text: string, syntax?: RegExp): string {
  let escaped = HARMLESS.test(text) ? text : text.replace(ALWAYS, escapeCharacter);
  if (syntax) escaped = escaped.replace(syntax, escapeCharacter);
  // Files are composed as they are read, so that accents may be stored either way.
  return escaped === compose(escaped) ? escaped : escaped.replace(NOT_ASCII, escapeCharacter);
}

/** `normalize()`, which takes four times the text's room even to change nothing. */
export function compose(text: string): string {
  return MAY_COMPOSE.test(text) ? text.normalize() : text;
}

export function unescapeText(text: string): string {
  if (!text.includes("\\u{")) return text;
  return text.replace(
    /\\u\{([0-9a-f]{1,5}|10[0-9a-f]{4})\}/g,
    (_, code: string) => String.fromCodePoint(parseInt(code, 16)),
  );
}
