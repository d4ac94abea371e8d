// Every edit is fenced by comments, so that `fn.toString()` can give back the text the user wrote.

const OPEN = " /*<tl:";
const CLOSE = "/*tl>*/";

// An arrow function's text can end inside its last edit, hence the `$`.
const EDIT = / \/\*<tl:([^*]*)\*\/[^]*?(?:\/\*tl>\*\/|$)/g;

/** Cuts instrumented code after each edit, so that a piece holds one at most, at its end. */
export function splitAfterEdits(code: string): string[] {
  return code.split(/(?<=\/\*tl>\*\/)/);
}

/** Fences `code`, which takes the place of `replaced`. The leading space keeps `a/` from opening a comment. */
export function fence(code: string, replaced = ""): string {
  return `${OPEN}${encodeURI(replaced).replaceAll("*", "%2A")}*/${code}${CLOSE}`;
}

/** Undoes the edits in a piece of instrumented code. */
export function withoutProbes(code: string): string {
  return code.replace(EDIT, (_, replaced: string) => decodeURI(replaced));
}
