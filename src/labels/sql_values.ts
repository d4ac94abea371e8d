// Finds the values that the tokenizer cannot: those that only their place in a statement gives away.

import { type Dialect, type Token, VALUE } from "./sql_tokens.ts";

const ENDS_OPERAND = /^(?:[)\]]|END|NULL|TRUE|FALSE|CURRENT_\w+)$/;
const ENDS_ORDERING = /^(?:LIMIT|OFFSET|HAVING|WINDOW|SELECT|FETCH|FOR|ROWS|RETURNING|ON)$/;
const SECRET_NAME = /(?<!foreign_)key|passw|passphrase|secret|token|salt|licen[cs]e|activate/i;
const ACCOUNT_STATEMENT =
  /^(?:(?:CREATE|ALTER) (?:OR REPLACE )?(?:USER|ROLE|GROUP|SERVER)|GRANT|CHANGE|START|ATTACH)\b/i;
const BEFORE_SECRET = /^(?:\w*PASSWORD|KEY|BY)$/i;
const BEFORE_TABLE = /^(?:INTO|TABLE|EXISTS|ON|REFERENCES|WITH|\.)$/;
const BEFORE_VALUE =
  /^(?:[=<>!]=?|<>|\|\||->>?|LIKE|GLOB|MATCH|REGEXP|ESCAPE|IS|BETWEEN|THEN|ELSE|DEFAULT|IN|VALUES|ATTACH|DATABASE)$/i;

/** One statement, its keywords marked, with `VALUE` in place of every literal, secret and savepoint name. */
export function maskValues(tokens: Token[], dialect: Dialect): Token[] {
  const masked = maskLiterals(maskPasswords(maskTail(tokens)));
  return dialect === "sqlite" ? maskDoubleQuoted(masked) : masked;
}

/** Whether a `+` or `-` after this token adds or subtracts. Otherwise it is a sign. */
export function endsOperand(token: Token | undefined): boolean {
  if (!token) return false;
  return token.kind !== "keyword" && token.kind !== "symbol" || ENDS_OPERAND.test(token.text);
}

/** The name of a savepoint, or the value of a secret setting, is all that is left of its statement. */
function maskTail(tokens: Token[]): Token[] {
  const upTo = (last: number): Token[] =>
    last < 0 || last === tokens.length - 1 ? tokens : [...tokens.slice(0, last + 1), VALUE];
  const verb = tokens[0]!.text;
  if (verb === "SAVEPOINT" || verb === "RELEASE" || verb === "ROLLBACK") {
    return upTo(tokens.findLastIndex(({ text }) => /^(?:SAVEPOINT|RELEASE|TO)$/.test(text)));
  }
  if (verb !== "PRAGMA" && verb !== "SET") return tokens;
  const sign = tokens.findIndex(({ text }) => /^(?:=|:=|TO|\()$/.test(text));
  const name = tokens.slice(1, Math.max(sign, 1)).map(({ text }) => text).join("");
  // In Postgres a setting with a dot is the application's own, such as the current tenant.
  if (!SECRET_NAME.test(name) && !(verb === "SET" && /^[^@]*\./.test(name))) return tokens;
  return tokens[sign]!.text === "(" ? [...upTo(sign), { kind: "symbol", text: ")" }] : upTo(sign);
}

/** A password may be written bare, or quoted like a name. */
function maskPasswords(tokens: Token[]): Token[] {
  if (!ACCOUNT_STATEMENT.test(tokens.slice(0, 4).map(({ text }) => text).join(" "))) return tokens;
  const masked: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    masked.push(tokens[at]!);
    if (!BEFORE_SECRET.test(tokens[at]!.text)) continue;
    if (tokens[at + 1]?.text === "=") masked.push(tokens[++at]!);
    if (/^(?:[?(]|NULL|PASSWORD|EXPIRE)?$/i.test(tokens[at + 1]?.text ?? "")) continue;
    masked.push(VALUE);
    // A bare password may have come apart at its punctuation.
    if (tokens[++at]!.kind === "quoted") continue;
    while (tokens[at + 1] && tokens[at + 1]!.kind !== "keyword" && !/^[,)]$/.test(tokens[at + 1]!.text)) at++;
  }
  return masked;
}

function maskLiterals(tokens: Token[]): Token[] {
  const masked: Token[] = [];
  /** For each open parenthesis, whether it is in ORDER BY or GROUP BY, where a lone number names a column. */
  const isOrdering = [false];
  tokens.forEach((token, at) => {
    const { kind, text } = token;
    const before = masked.at(-1)?.text;
    if (text === "(" || text === "[") isOrdering.push(false);
    else if ((text === ")" || text === "]") && isOrdering.length > 1) isOrdering.pop();
    else if (kind === "keyword" && (text === "BY" || ENDS_ORDERING.test(text))) {
      isOrdering[isOrdering.length - 1] = before === "ORDER" || before === "GROUP";
    }
    if (kind === "number") {
      const after = tokens[at + 1];
      const isAlone = (before === "BY" || before === ",")
        && (after?.kind !== "symbol" || /[,)]/.test(after.text));
      if ((before === "-" || before === "+") && !endsOperand(masked.at(-2))) masked.pop();
      masked.push(isAlone && isOrdering.at(-1) ? token : VALUE);
    } else if (kind === "keyword" && (text === "TRUE" || text === "FALSE")) {
      masked.push(masked.at(before === "NOT" ? -2 : -1)?.text === "IS" ? token : VALUE);
    } else masked.push(token);
  });
  return masked;
}

/**
 * SQLite reads "x" as a string if there is no such column. So where a value may stand it counts as one, unless
 * it is qualified or the statement has it as a name elsewhere.
 */
function maskDoubleQuoted(tokens: Token[]): Token[] {
  if (!tokens.some(({ text }) => text[0] === "\"")) return tokens;
  const hasNoColumns = !tokens.some(({ text }) => text === "FROM");
  const names = new Set<string>();
  const suspects = new Set<Token>();
  const outer: { inValue: boolean; isValueList: boolean }[] = [];
  let inValue = false;
  let isValueList = false;
  let caseHasSubject = false;
  tokens.forEach((token, at) => {
    const { kind, text } = token;
    const before = tokens[at - 1];
    if (kind === "quoted" || kind === "word" && !BEFORE_VALUE.test(text)) {
      const isQualified = before?.text === "." || tokens[at + 1]?.text === ".";
      if (text[0] === "\"" && inValue && !isQualified) suspects.add(token);
      else names.add(kind === "word" ? `"${text}"` : text);
    } else if (text === "(") {
      outer.push({ inValue, isValueList });
      // The first argument of a function is mostly a column, and the others are mostly not.
      isValueList = inValue || before?.kind === "word" && !BEFORE_TABLE.test(tokens[at - 2]?.text ?? "");
    } else if (text === ")") ({ inValue, isValueList } = outer.pop() ?? { inValue, isValueList });
    else if (text === ",") inValue = isValueList;
    else if (text === "VALUES" || text === "SELECT") {
      inValue = isValueList = text === "VALUES" || hasNoColumns;
    } else if (BEFORE_VALUE.test(text)) inValue = true;
    else if (text === "CASE") [caseHasSubject, inValue] = [tokens[at + 1]?.text !== "WHEN", false];
    else if (text === "WHEN") inValue = caseHasSubject;
    else if (text === "AND") inValue = tokens[at - 2]?.text === "BETWEEN";
    else if (kind === "keyword" && !/^(?:NOT|NULL|CAST)$/.test(text)) {
      inValue = false;
      if (/^(?:ON|RETURNING|FROM)$/.test(text)) isValueList = false;
    }
  });
  return tokens.map((token) => suspects.has(token) && !names.has(token.text) ? VALUE : token);
}
