// Writes the tokens of a statement with one spelling and spacing, and lists at one length.

import { maskIds } from "./ids.ts";
import type { Dialect, Token } from "./sql_tokens.ts";
import { endsOperand } from "./sql_values.ts";

/** The statement, or what is inside a pair of brackets. */
interface Group {
  role: "list" | "row" | "other";
  /** How many lists and rows it is in, itself included. */
  depth: number;
  /** What stands before each comma so far. */
  items: string[];
  /** What follows the last comma. */
  text: string;
  /** The rows since VALUES: for each column, the distinct expressions in it. */
  columns?: Set<string>[] | undefined;
}

const NO_SPACE_BEFORE = new Set([".", "::", ":", "[", "@"]);
const NO_SPACE_AFTER = new Set([".", "::", ":", "@"]);
const CALLED_KEYWORDS = new Set(["ANY", "CAST", "ROW", "SOME"]);
const BEFORE_TABLE = /^(?:INTO|TABLE|EXISTS|REFERENCES|VIEW|WITH|RECURSIVE|COPY|KEY|INDEX|AS|USING)$/;
const PLAIN_VALUE = /^(?:\?|NULL|DEFAULT|)$/;
/** Merging reads all that is inside a list or a row, so any that lie deeper are left as they are. */
const DEEPEST_MERGED = 100;

export function layOutSql(tokens: Token[], dialect: Dialect): string {
  const outer: Group[] = [];
  let group: Group = { role: "other", depth: 0, items: [], text: "" };

  function open(role: Group["role"]): void {
    outer.push(group);
    group = { role, depth: group.depth + (role === "other" ? 0 : 1), items: [], text: "" };
  }

  function close(bracket: string): void {
    const { role, items, text } = endRows(group);
    items.push(text);
    group = outer.pop()!;
    if (role === "row") addRow(group.columns!, items);
    else group.text += withCommas(role === "list" ? distinct(items) : items) + bracket;
  }

  tokens.forEach((token, at) => {
    const { text } = token;
    const before = tokens[at - 1]?.text;
    const after = tokens[at + 1]?.text;
    if ((text === ")" || text === "]") && outer.length > 0) return close(text);
    if (group.columns) {
      if (text === "ROW" || text === "," && (after === "(" || after === "ROW")) return;
      if (text === "(") return open("row");
      endRows(group);
    }
    if (text === ",") {
      group.items.push(group.text);
      group.text = "";
      return;
    }
    if (group.text !== "" && hasSpaceBefore(tokens, at)) group.text += " ";
    group.text += spell(token, dialect, after === "(" && isCall(tokens, at));
    if (text === "VALUES" && (after === "(" || after === "ROW") && !isMysqlValuesFunction(tokens[at - 1])) {
      if (group.depth < DEEPEST_MERGED) group.columns = [];
    } else if (text === "(" || text === "[") {
      const isList = text === "("
        ? before === "IN" && after !== "SELECT" && after !== "WITH" && after !== "VALUES"
        : before === "ARRAY" || group.role === "list" && group.text === "[";
      open(isList && group.depth < DEEPEST_MERGED ? "list" : "other");
    }
  });
  while (outer.length > 0) close("");
  return [...group.items, endRows(group).text].join(", ");
}

/** `join` would copy the text of nested brackets once for each of them. */
function withCommas(items: string[]): string {
  return items.reduce((text, item) => `${text}, ${item}`);
}

/** As in `ON DUPLICATE KEY UPDATE n = n + VALUES(n)`. */
function isMysqlValuesFunction(before: Token | undefined): boolean {
  return before?.kind === "symbol" && before.text !== "(" && before.text !== ")";
}

function addRow(columns: Set<string>[], cells: string[]): void {
  cells.forEach((cell, at) => {
    const column = columns[at] ??= new Set();
    if (!PLAIN_VALUE.test(cell)) column.add(cell.replace(/^(CAST\()?NULL\b/, "$1?"));
  });
}

/** Rows are merged column by column, so that it does not matter which of them leave a column to its default. */
function endRows(group: Group): Group {
  if (!group.columns) return group;
  const cells = group.columns.map((column) => [...column].sort().join(" | ") || "?");
  group.text += ` (${cells.every((cell) => cell === "?") ? "?" : cells.join(", ")})`;
  group.columns = undefined;
  return group;
}

function distinct(items: string[]): string[] {
  return [...new Set(items.map((item) => PLAIN_VALUE.test(item) ? "?" : item))];
}

function hasSpaceBefore(tokens: Token[], at: number): boolean {
  const { text } = tokens[at]!;
  const before = tokens[at - 1]!;
  if (NO_SPACE_AFTER.has(before.text) || NO_SPACE_BEFORE.has(text) && before.kind !== "symbol") return false;
  if (NO_SPACE_BEFORE.has(text) && endsOperand(before)) return false;
  if ((before.text === "-" || before.text === "+") && !endsOperand(tokens[at - 2])) return text === "-";
  return text !== "(" || !isCall(tokens, at - 1);
}

/** Whether the token at `at`, which a parenthesis follows, is a function and not a table with its columns. */
function isCall(tokens: Token[], at: number): boolean {
  const { kind, text } = tokens[at]!;
  if (kind !== "word" && kind !== "quoted") return CALLED_KEYWORDS.has(text) || text === "VALUES";
  const before = tokens[tokens[at - 1]?.text === "." ? at - 3 : at - 1]?.text ?? "";
  return !BEFORE_TABLE.test(before) && !(before === "ON" && tokens[0]!.text === "CREATE");
}

function spell({ kind, text }: Token, dialect: Dialect, isFunction: boolean): string {
  if (kind === "quoted") {
    const name = maskName(text.slice(1, -1));
    const isPlain = /^(?!\d)[a-z\d_]+$/.test(name.replaceAll("<id>", "_"));
    return isPlain ? name : text[0] + name.replace(/\s/g, " ") + text.at(-1);
  }
  if (kind !== "word") return text;
  // A word in capitals may be a keyword that is not on the list.
  const ignoresCase = dialect === "postgres" || isFunction || !/[a-z]/.test(text);
  return maskName(ignoresCase ? text.toLowerCase() : text);
}

/** Names in letters alone are left, as a schema's abbreviations can look as random as any id. */
function maskName(name: string): string {
  return /\d|[a-f]{8}/.test(name) ? maskIds(name) : name;
}
