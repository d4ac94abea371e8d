// The words that a call offers for naming what is passed to it.

import { type acorn, bareCallee, dottedName, type Node, type Path } from "../ast.ts";
import { isLocal } from "../names.ts";
import { labelOf } from "./literals.ts";
import type { Setting } from "./setting.ts";

export type Call = acorn.CallExpression | acorn.NewExpression;

/** Methods that have run their callback by the time they return. */
export const ITERATING =
  /^(?:map|flatMap|filter|forEach|reduce(?:Right)?|some|every|find(?:Last)?(?:Index)?|sort|toSorted|replace(?:All)?|from|groupBy)$/;

const PROMISE_METHOD = /^(?:then|catch|finally)$/;
/** Steps of a chain that say nothing of what it is about. */
const NEUTRAL_STEP = /^(?:slice|concat|flat|reverse|split|trim|keys|values|entries|on|once)$/;
/** A password can be any word, so no string is taken from a call that may be given one. */
const TAKES_SECRET =
  /auth|log_?in|sign(?!al)|pass|secret|token|key|hash|hmac|compare|verify|crypt|pbkdf|connect|credential|unlock|cookie|session/i;
const LONGEST_CHAIN = 16;

/** `a.b(…)` as `["a", "b"]`, also in the form `(0, a.b)(…)` in which transpilers call an import. */
export function calleeOf({ callee }: Call): string[] {
  return partsOf(bareCallee(callee));
}

/** A dotted name, less the variable in which esbuild keeps what it imports. */
export function partsOf(node: Node): string[] {
  const parts = dottedName(node);
  if (parts.length === 1 || !parts[0]!.startsWith("import_")) return parts;
  return parts[1] === "default" ? [parts[0]!.slice("import_".length), ...parts.slice(2)] : parts.slice(1);
}

/** A variable's name, unless it is a local one and the clash does not call for it. */
function variableWord(name: string, at: Path, { module, clues }: Setting): string | undefined {
  return isLocal(name, at) && !clues.has("variable") ? undefined : module.written(name);
}

/** The last name in `a.b.c`. */
function lastWord(parts: string[], at: Path, setting: Setting): string | undefined {
  const word = parts.at(-1);
  if (!word || word === "this" || word === "super") return undefined;
  return parts.length === 1 ? variableWord(word, at, setting) : word;
}

/** The function or method that is called. In `retry(3)(…)` that is `retry`. */
export function calleeWord(call: Call, at: Path, setting: Setting): string | undefined {
  while (call.callee.type === "CallExpression") call = call.callee;
  return call.callee.type === "Super" ? "super" : lastWord(calleeOf(call), at, setting);
}

/** What a chain of calls is about: `rows` in `this.rows.filter(…).map(…)`, `load` in `load().then(…)`. */
export function receiverWord(call: Call, at: Path, setting: Setting): string | undefined {
  const subject = subjectOf(call);
  if (!subject) return undefined;
  const isCall = subject.type === "CallExpression" || subject.type === "NewExpression";
  return isCall ? calleeWord(subject, at, setting) : lastWord(partsOf(subject), at, setting);
}

export function subjectOf(call: Call): Node | undefined {
  for (let steps = 0; steps < LONGEST_CHAIN; steps++) {
    if (call.callee.type !== "MemberExpression") return undefined;
    const { object } = call.callee;
    if (object.type !== "CallExpression" || object.callee.type !== "MemberExpression") return object;
    const method = calleeOf(object).at(-1)!;
    if (![ITERATING, PROMISE_METHOD, NEUTRAL_STEP].some((kind) => kind.test(method))) return object;
    call = object;
  }
  return undefined;
}

/** The string that a call starts with, if it is fit for a name. */
export function labelOfCall(call: Call): string | undefined {
  const callee = calleeOf(call).at(-1)!;
  return TAKES_SECRET.test(callee) || ITERATING.test(callee) ? undefined : labelOf(call.arguments[0]);
}

/** A name such as `Events.DATA`, in full. Undefined if a part of it is computed. */
export function referenceWord(node: Node | undefined, at: Path, setting: Setting): string | undefined {
  const [root, ...rest] = node ? partsOf(node) : [];
  if (!root || rest.includes("")) return undefined;
  return [root !== "this" && variableWord(root, at, setting), ...rest].filter(Boolean).join(".") || undefined;
}
