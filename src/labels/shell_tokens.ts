// Splits a POSIX shell command into words and operators. Comments, redirections and here-documents are dropped.

export interface ShellToken {
  /** A `keyword` is a reserved word where a command could start. */
  kind: "word" | "assignment" | "keyword" | "operator";
  /** Without its quotes, and with `$` in place of each expansion. */
  text: string;
}

const BLANK = /[^\S\n]+|\\\r?\n|#[^\n]*/y;
const REDIRECTION = /\d*(?:<<<|<<-?|&>>?|[<>]&|>[>|]|<>|[<>](?!\())[^\S\n]*/y;
const OPERATOR = /&&|\|[|&]?|[;&()\n]/y;
const ASSIGNMENT = /[A-Za-z_]\w*(?:\[\w*\])?\+?=/y;
const WINDOWS_PATH = /(?:[A-Za-z]:|\.\.?)\\[^\s"'`$;&|()<>]*/y;
const VARIABLE = /\$\w*/y;
const KEYWORD = /^(?:if|then|elif|else|fi|while|until|do|done|[!{}])$/;
/** These are read as one command, since their patterns and operands look like commands and are not. */
const CLOSERS = new Map([["case", "esac"], ["[[", "]]"]]);
/** Past this the rest is dropped, so that no input overflows the stack. */
const DEEPEST = 100;

export function tokenizeShell(command: string): ShellToken[] {
  const hereDocumentEnds: string[] = [];
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(command) ? command.slice(at, at = pattern.lastIndex) : undefined;
  }

  function takeUpTo(closer: string, hasEscapes = false): string {
    const start = at;
    while (at < command.length && command[at] !== closer) at += hasEscapes && command[at] === "\\" ? 2 : 1;
    return command.slice(start, at++);
  }

  function skipHereDocuments(): void {
    for (const end of hereDocumentEnds.splice(0)) {
      const trimsTabs = end[0] === "-";
      while (at < command.length) {
        const line = takeUpTo("\n");
        if ((trimsTabs ? line.replace(/^\t+/, "") : line) === end.slice(1)) break;
      }
    }
  }

  /** Not read as commands, since `<<` is a shift here. */
  function skipArithmetic(): boolean {
    if (!take(/\$?\(\(/y)) return false;
    for (let open = 2; open > 0 && at < command.length; at++) {
      if (command[at] === "(") open++;
      if (command[at] === ")") open--;
    }
    return true;
  }

  function skipExpansion(depth: number, isQuoted: boolean): boolean {
    if (skipArithmetic()) return true;
    if (take(isQuoted ? /\$\(/y : /[$<>]?\(/y)) readList(depth + 1, ")");
    else if (take(/\$\{/y)) readText(depth + 1, "}");
    else if (take(/`/y)) takeUpTo("`", true);
    else if (!isQuoted && take(/\$'/y)) takeUpTo("'", true);
    else return take(VARIABLE) !== undefined;
    return true;
  }

  /** A word, or what is left of a part of one that ends with `closer`. */
  function readText(depth: number, closer?: "\"" | "}"): string {
    if (depth > DEEPEST) at = command.length;
    const isQuoted = closer === "\"";
    let text = closer ? "" : take(WINDOWS_PATH) ?? "";
    while (at < command.length) {
      const character = command[at]!;
      // As in `<(sort a)` and `list=(a b)`.
      const opensList = !closer
        && (/[<>]/.test(character) ? command[at + 1] === "(" : command.startsWith("=(", at - 1));
      if (!closer && !opensList && /[\s;&|()<>]/.test(character)) break;
      if ((opensList || character === "$" || character === "`") && skipExpansion(depth, isQuoted)) {
        text += "$";
        continue;
      }
      at++;
      if (character === closer) break;
      if (character === "\\" && (!isQuoted || /["$`\\\n]/.test(command[at] ?? ""))) {
        text += command.charAt(at++).replace("\n", "");
      } else if (character === "\"") text += readText(depth + 1, "\"");
      else text += character === "'" && !isQuoted ? takeUpTo("'") : character;
    }
    return text;
  }

  function readList(depth: number, closer?: string): ShellToken[] {
    if (depth > DEEPEST) at = command.length;
    const tokens: ShellToken[] = [];
    let openSubshells = 0;
    while (at < command.length) {
      if (take(BLANK)) continue;
      const startsCommand = /operator|keyword/.test(tokens.at(-1)?.kind ?? "operator");
      let text: string | undefined;
      if ((text = take(REDIRECTION))) {
        const target = readText(depth);
        if (/^\d*<<(?!<)/.test(text)) hereDocumentEnds.push((text.includes("-") ? "-" : " ") + target);
      } else if (command[at] === "(" && skipArithmetic()) {
        tokens.push({ kind: "word", text: "$" });
      } else if ((text = take(OPERATOR))) {
        if (text === "\n") skipHereDocuments();
        if (text === "(") openSubshells++;
        if (text === ")" && openSubshells-- === 0 && closer === ")") break;
        tokens.push({ kind: "operator", text });
      } else {
        const start = at;
        const isAssignment = take(ASSIGNMENT) !== undefined;
        text = readText(depth);
        const source = command.slice(start, at);
        if (source === closer && (startsCommand || closer === "]]")) break;
        if (startsCommand && CLOSERS.has(source)) readList(depth + 1, CLOSERS.get(source));
        const isKeyword = startsCommand && KEYWORD.test(source);
        tokens.push({ kind: isAssignment ? "assignment" : isKeyword ? "keyword" : "word", text });
      }
    }
    return tokens;
  }

  return readList(0);
}
