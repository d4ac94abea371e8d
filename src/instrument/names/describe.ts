// The name of one function, given the clues that it may use.

import { type FunctionNode, isFunction, type Node, type Path, receivingCall } from "../ast.ts";
import type { FunctionName } from "../names.ts";
import {
  type Call,
  calleeOf,
  calleeWord,
  ITERATING,
  labelOfCall,
  partsOf,
  receiverWord,
  referenceWord,
  subjectOf,
} from "./calls.ts";
import { declaredTitle, holderTitle, isInLocalVariable, objectTitle } from "./holders.ts";
import { labelOf, labelOfObject } from "./literals.ts";
import { type RouteRole, routeRole } from "./routes.ts";
import type { Setting } from "./setting.ts";
import { spell, words } from "./title.ts";
import { outermost } from "./wrappers.ts";

const DRIVES_GENERATOR =
  /^(?:__async|__awaiter|__asyncGenerator|__generator|_async_?[tT]o_?[gG]enerator|_ts_generator)$/;

export interface Description extends FunctionName {
  /** For a callback, where it is passed: its name less `callback`. */
  passedTo?: string | undefined;
  /** Whether it runs where it is written, as a `map` callback does. Its place in the trace then identifies it. */
  runsInPlace?: boolean | undefined;
  /** Whether it is the body of the function around it, which a transpiler has made a generator of. */
  isBody?: boolean | undefined;
}

export function describe(path: Path<FunctionNode>, setting: Setting): Description {
  const { around, clues } = setting;
  const driver = receivingCall(path);
  if (driver && around.enclosing && DRIVES_GENERATOR.test(calleeOf(driver).at(-1)!)) {
    return { ...around.enclosing, isBody: true };
  }
  const place = outermost(path, setting);
  const name = properName(path, place, setting);
  const branch = clues.has("branch") && branchOf(path, name !== undefined, setting);
  if (name !== undefined) {
    const callback = clues.has("surroundings") && around.callback;
    return { name: words(name, callback && `in ${callback}`, branch && `in ${branch}`), anonymous: false };
  }

  const list = place.parent!.node.type === "ArrayExpression" ? outermost(place.parent!, setting) : undefined;
  const call = receivingCall(list ?? place);
  const runsInPlace = !!call && ITERATING.test(calleeOf(call).at(-1)!);
  if (runsInPlace) {
    const steady = new Set([...clues].filter((clue) => clue !== "variable"));
    const passedTo = destination(call, place, { ...setting, clues: steady });
    return { name: words(passedTo, "callback"), anonymous: true, passedTo, runsInPlace };
  }
  const passedTo = words(
    call ? destination(call, list ?? place, setting) : list && listName(list, setting),
    // A bare `then` or `forEach` around it comes and goes with every refactoring.
    clues.has("surroundings") && around.callback?.includes("\"") && `in ${around.callback}`,
    branch && `in ${branch}`,
  );
  if (call || list && passedTo) return { name: words(passedTo, "callback"), anonymous: true, passedTo };
  // `closure` follows the owner's name and nothing else, so that a reader of the trace can tell the owner.
  return { name: words(around.owner, passedTo, passedTo ? "callback" : "closure"), anonymous: true };
}

/** Undefined for an anonymous function. */
function properName(path: Path<FunctionNode>, place: Path, setting: Setting): string | undefined {
  const { id, type } = path.node;
  const route = routeRole(place);
  const isMember = isPutInMember(place);
  // `run: function run() {}` says more by its holder.
  if (id && (!isMember || route)) {
    const own = spell(declaredTitle(id.name, setting));
    const use = type === "FunctionExpression" && setting.clues.has("label") && useOf(path, place, setting);
    return words(own, use && use !== own && `for ${use}`);
  }
  if (route) return routeName(path, place, route, setting);
  const title = holderTitle(place, setting);
  return title && spell(title);
}

function isPutInMember({ parent }: Path): boolean {
  const holder = parent!.node;
  if (holder.type !== "AssignmentExpression") {
    return /^(?:Property|MethodDefinition|PropertyDefinition)$/.test(holder.type);
  }
  return holder.left.type === "MemberExpression" && !partsOf(holder.left).includes("exports");
}

/** Where a function with a name of its own is put. */
function useOf(path: Path<FunctionNode>, place: Path, setting: Setting): string | undefined {
  const route = routeRole(place);
  if (route) return routeName(path, place, route, setting);
  const call = receivingCall(place);
  const title = holderTitle(place, setting);
  return title ? spell(title) : call && destination(call, place, setting);
}

function routeName(path: Path<FunctionNode>, place: Path, route: RouteRole, setting: Setting): string {
  const { around, clues } = setting;
  const wrapper = clues.has("label") && place !== path && receivingCall(path);
  // Express knows its error middleware by the number of parameters.
  const name = path.node.params.length === 4 ? route.name.replace(/middleware$/, "error $&") : route.name;
  return words(
    clues.has("receiver") && referenceWord(route.router, place, setting),
    name,
    wrapper && words("via", calleeWord(wrapper, path, setting), quoted(labelOfCall(wrapper))),
    (!route.hasPath || clues.has("surroundings")) && around.qualifier && `in ${around.qualifier}`,
  );
}

/** Where a callback is passed: `map`, `on "data"`, and in a clash `stdout.on "data"`. */
function destination(call: Call, place: Path, setting: Setting): string {
  const { clues } = setting;
  const callee = calleeWord(call, place, setting);
  const label = labelOfCall(call);
  const isRejection = callee === "then" && call.arguments[1] === place.node;
  return words(
    [clues.has("receiver") && receiverWord(call, place, setting), callee].filter(Boolean).join("."),
    // A sentence may be reworded at any time, but a single word is a key.
    label && !label.includes(" ") ? quoted(label) : clues.has("label") && otherLabel(call, place, setting),
    isRejection && "rejection",
  );
}

/** What else tells two calls of one function apart. */
function otherLabel(call: Call, place: Path, setting: Setting): string | undefined {
  if (ITERATING.test(calleeOf(call).at(-1)!)) return undefined;
  const [first] = call.arguments;
  const subject = subjectOf(call);
  const text = labelOfCall(call) ?? labelOfObject(first)
    ?? (subject?.type === "CallExpression" ? labelOfCall(subject) : undefined);
  if (text) return quoted(text);
  const reference = referenceWord(first, place, setting);
  if (reference) return reference;
  // In `{ list: procedure.query(…) }` the key is the only word there is.
  const result = place.parent!;
  const title = /^Property/.test(result.parent!.node.type) && holderTitle(result, setting);
  return title ? `for ${spell(title)}` : undefined;
}

function listName(list: Path, setting: Setting): string | undefined {
  const isNamed = holderTitle(list, setting) && (!isInLocalVariable(list) || setting.clues.has("variable"));
  return isNamed ? spell(objectTitle(list, setting)) : undefined;
}

/** The nearest `case` around a function, or, for a named one, the nearest `else`. */
function branchOf(path: Path, isNamed: boolean, setting: Setting): string | undefined {
  for (let at = path; at.parent; at = at.parent) {
    const outer: Node = at.parent.node;
    if (isFunction(outer)) break;
    if (isNamed && "alternate" in outer && outer.alternate === at.node) return "else";
    if (outer.type !== "SwitchCase") continue;
    if (!outer.test) return "default case";
    const { test } = outer;
    const isNumber = test.type === "Literal" && typeof test.value === "number";
    const value = isNumber ? String(test.value) : quoted(labelOf(test)) ?? referenceWord(test, at, setting);
    return value && `case ${value}`;
  }
  return undefined;
}

function quoted(text: string | undefined): string | undefined {
  return text && `"${text}"`;
}
