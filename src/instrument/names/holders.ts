// The name that a function, an object or a class gets from where it is put.

import { type acorn, isFunction, type Node, type Path, receivingCall } from "../ast.ts";
import { isLocal } from "../names.ts";
import {
  type Call,
  calleeOf,
  calleeWord,
  labelOfCall,
  partsOf,
  receiverWord,
  referenceWord,
} from "./calls.ts";
import { labelOf, labelOfObject, masked, stringOf } from "./literals.ts";
import type { Setting } from "./setting.ts";
import { inside, member, modified, type Title } from "./title.ts";
import { outermost } from "./wrappers.ts";

const DEFINES_FIELD = /^(?:__publicField|_define_?[pP]roperty|__privateAdd)$/;
const CLASS_MEMBER = /^(?:MethodDefinition|PropertyDefinition|StaticBlock)$/;

/** The name of the variable, property or export that the value at `path` is put in. */
export function holderTitle(path: Path, setting: Setting): Title | undefined {
  const parent = path.parent!;
  const holder = parent.node;
  switch (holder.type) {
    case "VariableDeclarator":
      return holder.id.type === "Identifier" ? declaredTitle(holder.id.name, setting) : undefined;
    case "AssignmentPattern":
    case "AssignmentExpression":
      return targetTitle(holder.left, parent, setting);
    case "ExportDefaultDeclaration":
      return defaultTitle(setting);
    case "MethodDefinition":
    case "PropertyDefinition": {
      const self = selfTitle(parent, setting)!;
      const kind = "kind" in holder ? holder.kind : "";
      if (kind === "constructor") return modified(self, "new");
      return accessor(member(self, keyWord(holder.key, holder.computed, parent, setting)), kind);
    }
    case "Property":
      return propertyTitle({ ...parent, node: holder }, setting);
    case "ArrayExpression":
      return entryTitle(path, holder, setting);
    case "CallExpression":
      return holder.arguments[2] === path.node && DEFINES_FIELD.test(calleeOf(holder).at(-1)!)
        ? definedTitle(holder, parent, setting)
        : undefined;
    default:
      return undefined;
  }
}

/** The name of a variable, a function or a class that is declared here. */
export function declaredTitle(variable: string, setting: Setting): Title {
  const { qualifier, isResult } = setting.around;
  const name = setting.module.written(variable);
  if (name === undefined) return defaultTitle(setting);
  // In `const Cart = (() => { class Cart {} return Cart; })()` the two are one.
  return isResult && name === qualifier ? { path: name } : member(inside(qualifier), name);
}

function defaultTitle({ module, clues }: Setting): Title {
  return { modifier: clues.has("role") ? "default" : undefined, path: module.name };
}

/** The class, or its static side, that `this` means at `path`. */
export function selfTitle(path: Path, setting: Setting): Title | undefined {
  let at: Path | undefined = path;
  while (at && !CLASS_MEMBER.test(at.node.type) && !isFunction(at.node)) at = at.parent;
  if (!at || isFunction(at.node)) return setting.around.self;
  const title = classTitle(at.parent!.parent!, setting);
  return "static" in at.node && !at.node.static ? title : modified(title, "static");
}

function classTitle(path: Path, setting: Setting): Title {
  const { id, superClass } = path.node as acorn.Class;
  const place = outermost(path, setting);
  if (id && !/^_class\d*$/.test(id.name)) return declaredTitle(id.name, setting);
  const base = setting.clues.has("label") && referenceWord(superClass ?? undefined, path, setting);
  return holderTitle(place, setting) ?? member(containerTitle(place, setting), base, "class");
}

/** The name of an object or an array, which its members are qualified by. */
export function objectTitle(path: Path, setting: Setting): Title {
  const place = outermost(path, setting);
  // Nothing else tells the objects of a list apart, so theirs is a name from the start.
  const isLabelled = place.parent!.node.type === "ArrayExpression" || setting.clues.has("label");
  return member(
    heldTitle(place, setting) ?? containerTitle(place, setting),
    isLabelled && labelOfObject(path.node),
  );
}

/** As `holderTitle`, but a local variable lends its name to what it holds only in a clash. */
function heldTitle(place: Path, setting: Setting): Title | undefined {
  return isInLocalVariable(place) && !setting.clues.has("variable") ? undefined : holderTitle(place, setting);
}

export function isInLocalVariable(place: Path): boolean {
  const holder = place.parent!.node;
  const target = holder.type === "VariableDeclarator"
    ? holder.id
    : "left" in holder
    ? holder.left
    : undefined;
  return target?.type === "Identifier" && isLocal(target.name, place);
}

/** For a value that has no holder of its own: the list, the call or the function that it is in. */
function containerTitle(place: Path, setting: Setting): Title {
  const parent = place.parent!;
  if (parent.node.type === "ArrayExpression") return objectTitle(parent, setting);
  const call = receivingCall(place);
  if (!call) return inside(setting.around.qualifier);
  const callee = calleeOf(call).join(".");
  const [first] = call.arguments;
  const target = callee === "super"
    ? selfTitle(place, setting)
    : /^Object\.(?:assign|defineProperties)$/.test(callee) && first !== place.node
    ? targetTitle(first!, place, setting, true)
    : undefined;
  if (target) return target;
  const { around, clues } = setting;
  const result = heldTitle(outermost(parent, setting), setting);
  if (result) return member(result, clues.has("label") && labelOfCall(call));
  return member(
    inside(around.qualifier),
    clues.has("receiver") && receiverWord(call, place, setting),
    calleeWord(call, place, setting),
    labelOfCall(call) ?? (clues.has("label") && referenceWord(first, place, setting)),
  );
}

function propertyTitle(path: Path<acorn.Property | acorn.AssignmentProperty>, setting: Setting): Title {
  const { key, computed, kind } = path.node;
  const object = path.parent!;
  const word = keyWord(key, computed, path, setting);
  const described = /^(?:get|set|value)$/.test(word) ? describedTitle(object, setting) : undefined;
  return described ? accessor(described, word) : accessor(member(objectTitle(object, setting), word), kind);
}

/** The property that an object is the descriptor of, if it is one. */
function describedTitle(object: Path, setting: Setting): Title | undefined {
  const parent = object.parent!;
  const call = receivingCall(parent.node.type === "Property" ? parent.parent! : object);
  const callee = call && calleeOf(call).join(".");
  if (parent.node.type === "Property") {
    return callee === "Object.defineProperties" ? holderTitle(object, setting) : undefined;
  }
  return /^(?:Object|Reflect)\.defineProperty$/.test(callee ?? "") && call!.arguments[2] === object.node
    ? definedTitle(call!, parent, setting)
    : undefined;
}

/** The property that a call of the form `define(target, key, …)` makes. */
function definedTitle(call: Call, at: Path, setting: Setting): Title {
  const [target, key] = call.arguments as [Node, Node];
  const word = calleeOf(call)[0] === "__privateAdd"
    ? partsOf(key)[0]!.replace(/^_/, "#")
    : keyWord(key, true, at, setting);
  return member(targetTitle(target, at, setting, true) ?? inside(setting.around.qualifier), word);
}

/** The value of a `[key, value]` entry, or of the list in which Deno describes a decorated private method. */
function entryTitle(path: Path, { elements }: acorn.ArrayExpression, setting: Setting): Title | undefined {
  const list = path.parent!.parent!;
  if (list.node.type !== "ArrayExpression" || elements.at(-1) !== path.node) return undefined;
  const call = receivingCall(list);
  const self = call && calleeOf(call)[0]!.startsWith("_apply_decs") && selfTitle(path, setting);
  if (self) return member({ ...self, modifier: undefined }, `#${stringOf(elements[2])}`);
  const key = elements.length === 2 && labelOf(elements[0]);
  return key ? member(objectTitle(list, setting), key) : undefined;
}

/** The name of what is assigned to, or, if `isObject`, of the object that is given properties. */
function targetTitle(target: Node, at: Path, setting: Setting, isObject = false): Title | undefined {
  const keys: string[] = [];
  for (; target.type === "MemberExpression"; target = target.object) {
    keys.unshift(keyWord(target.property, target.computed, at, setting));
  }
  const { module, around, clues } = setting;
  const root = target.type === "Identifier" ? target.name : undefined;
  if (root === "exports" || root === "module" && keys[0] === "exports") {
    const exported = keys.slice(root === "module" ? 1 : 0);
    const isDefault = exported[0] === "default" || exported.length === 0 && !isObject;
    return isDefault
      ? member(defaultTitle(setting), ...exported.slice(1))
      : member({ path: "" }, ...exported);
  }
  if (keys.length === 0 && !isObject) return root ? declaredTitle(root, setting) : undefined;

  const members = keys.filter((key) => key !== "prototype");
  const self = target.type === "ThisExpression" ? selfTitle(at, setting) : undefined;
  if (self) {
    const isElsewhere = clues.has("surroundings") && !around.qualifier?.startsWith("new ");
    return member(isElsewhere ? { ...self, within: around.qualifier } : self, ...members);
  }
  const isOnPrototype = members.length < keys.length;
  const isClass = root !== undefined && module.classes.has(root);
  if (!root || isLocal(root, at) && !isClass && !isOnPrototype && !clues.has("variable")) {
    return member(inside(around.qualifier), ...members);
  }
  const title = member(declaredTitle(root, setting), ...members);
  const isStatic = !isOnPrototype && (isClass || clues.has("role") && module.functions.has(root));
  return isStatic ? modified(title, "static") : title;
}

function keyWord(key: Node, computed: boolean, at: Path, setting: Setting): string {
  const literal = key.type === "Literal" ? String(key.value) : stringOf(key);
  if (literal !== undefined) return masked(literal) || `[""]`;
  const isSymbol = key.type === "CallExpression" && calleeOf(key).join(".") === "Symbol.for";
  if (isSymbol) return `[${labelOf(key.arguments[0]) ?? "computed"}]`;
  return computed ? `[${referenceWord(key, at, setting) ?? "computed"}]` : partsOf(key)[0]!;
}

function accessor(title: Title, kind: string): Title {
  return kind === "get" || kind === "set" ? modified(title, kind) : title;
}
