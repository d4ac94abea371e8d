// Which strings of the source may go into a name, and so into a snapshot.

import type { acorn, Node } from "../ast.ts";

const LONGEST_LABEL = 40;
const LONGEST_TEXT = 80;
const LABEL = /^[\p{L}\d_*/#$-][\p{L}\d _*/#$:.,'<>-]*$/u;
const KEY_PREFIX =
  /^(?:[spr]k[_-](?:live|test|proj)|sk-|whsec_|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|AKIA|AIza|eyJ)/;
/** Where letters meet digits in a word that is no password. */
const NUMBERED_TERM = /\b(?:[a-z]\d{1,2}|(?:utf|base|sha|md|http|oauth|ipv|u?int|float)\d+|2fa|i18n)\b/gi;
const SPEAKS_OF_SECRET = /secret|passw|bearer |basic |:\/\//i;
const NAMING_KEYS = [
  "name",
  "id",
  "type",
  "kind",
  "event",
  "command",
  "method",
  "path",
  "url",
  "label",
  "title",
];

/** The value of a string literal, or of a template with nothing put in. */
export function stringOf(node: Node | null | undefined): string | undefined {
  if (node?.type === "Literal") return typeof node.value === "string" ? node.value : undefined;
  const isPlainTemplate = node?.type === "TemplateLiteral" && node.expressions.length === 0;
  return isPlainTemplate ? node.quasis[0]!.value.cooked ?? undefined : undefined;
}

/** A string that may be anything, such as an argument, if it is short and made of plain words. */
export function labelOf(node: Node | null | undefined): string | undefined {
  const text = stringOf(node);
  if (!text || text.length > LONGEST_LABEL || !LABEL.test(text) || SPEAKS_OF_SECRET.test(text)) {
    return undefined;
  }
  const mayBePassword = /\p{L}\d|\d\p{L}|\d{4}/u.test(text.replace(NUMBERED_TERM, ""));
  return mayBePassword || masked(text) !== text ? undefined : text;
}

/** A string that is known to be a name, such as a route's path or a key, less any part that looks generated. */
export function masked(text: string): string {
  const safe = text.replace(/[\w+=-]{8,}/g, (word) => looksGenerated(word) ? "<id>" : word)
    .replace(/[^\s/@]+@(?=[\w-]+\.)/g, "<id>@");
  return safe.length > LONGEST_TEXT ? `${safe.slice(0, LONGEST_TEXT).toWellFormed()}…` : safe;
}

function looksGenerated(word: string): boolean {
  if (KEY_PREFIX.test(word) || /\d{6}|(?=[a-f]*\d)[\da-f]{8}|[A-Za-z\d]{32}|[A-Z\d]{20}/.test(word)) {
    return true;
  }
  // Words are longer than the runs of one kind of character that chance makes.
  return word.split(/[_-]/).some((part) =>
    part.length >= 12 && part.match(/[A-Z]?[a-z]+|[A-Z]+|\d+|./g)!.length * 3 > part.length
  );
}

const propertiesOf = new WeakMap<acorn.ObjectExpression, Map<string, Node>>();

/** The value written for a key of an object. */
export function propertyOf(object: acorn.ObjectExpression, key: string): Node | undefined {
  let values = propertiesOf.get(object);
  if (!values) {
    propertiesOf.set(object, values = new Map());
    for (const property of object.properties) {
      if (property.type !== "Property" || property.computed) continue;
      values.set(
        property.key.type === "Identifier" ? property.key.name : stringOf(property.key) ?? "",
        property.value,
      );
    }
  }
  return values.get(key);
}

/** What an object calls itself: `csv` for `{ name: "csv", … }`. */
export function labelOfObject(node: Node | undefined): string | undefined {
  if (node?.type !== "ObjectExpression") return undefined;
  return NAMING_KEYS.map((key) => labelOf(propertyOf(node, key))).find(Boolean);
}
