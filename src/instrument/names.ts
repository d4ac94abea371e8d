// Names for functions, as a person would say them. None depends on a position or on a local variable's
// name, since either can change while the flow stays the same.

import {
  type acorn,
  boundNames,
  dottedName,
  type FunctionNode,
  isFunction,
  type Node,
  type Path,
  receivingCall,
  walkOwnCode,
} from "./ast.ts";

export interface FunctionName {
  name: string;
  anonymous: boolean;
}

/** Names a function. `owner` is the nearest named function around it. */
export function nameFunction(path: Path<FunctionNode>, owner: string | undefined): FunctionName {
  const holder = path.parent!.node;
  const isMethod = holder.type === "MethodDefinition" || holder.type === "Property";
  const name = isMethod ? givenName(path, owner) : path.node.id?.name ?? givenName(path, owner);
  if (name) return { name, anonymous: false };
  const call = receivingCall(path);
  if (call) return { name: words(calleeName(call, path), "callback"), anonymous: true };
  return { name: words(owner, "closure"), anonymous: true };
}

/** The name that a value gets from where it is put. */
function givenName(path: Path, owner: string | undefined): string | undefined {
  const parent = path.parent!;
  const holder = parent.node;
  switch (holder.type) {
    case "VariableDeclarator":
      return holder.id.type === "Identifier" ? holder.id.name : undefined;
    case "AssignmentExpression":
      return assignedName(holder.left, parent, owner);
    case "MethodDefinition":
    case "PropertyDefinition": {
      const className = nameClass(parent.parent!.parent!, owner);
      const isConstructor = holder.type === "MethodDefinition" && holder.kind === "constructor";
      return isConstructor ? `new ${className}` : memberName(className, holder);
    }
    case "Property":
      return memberName(nameObject(parent.parent!, owner), holder);
    case "ExportDefaultDeclaration":
      return "default";
    default:
      return undefined;
  }
}

function assignedName(target: Node, path: Path, owner: string | undefined): string | undefined {
  const parts = dottedName(target).filter((part) => part !== "prototype");
  const last = parts.at(-1);
  if (!last) return undefined;
  const root = parts[0]!;
  if (root === "this") return qualify(enclosingClass(path, owner), last);
  if (parts.includes("") || isLocal(root, path)) return last;
  return parts.slice(parts.lastIndexOf("exports") + 1).join(".") || "default";
}

function nameClass(path: Path, owner: string | undefined): string {
  return (path.node as acorn.Class).id?.name ?? givenName(path, owner) ?? words(owner, "class");
}

function enclosingClass(path: Path | undefined, owner: string | undefined): string | undefined {
  while (path && path.node.type !== "ClassBody") path = path.parent;
  return path && nameClass(path.parent!, owner);
}

function nameObject(path: Path, owner: string | undefined): string | undefined {
  const call = receivingCall(path);
  if (call) return call.callee.type === "Super" ? enclosingClass(path, owner) : calleeName(call, path);
  const holder = path.parent!.node;
  if (holder.type === "VariableDeclarator" && owner !== undefined) return owner;
  const name = givenName(path, owner);
  return name === "default" ? undefined : name ?? owner;
}

function memberName(
  holder: string | undefined,
  member: acorn.MethodDefinition | acorn.PropertyDefinition | acorn.Property | acorn.AssignmentProperty,
): string {
  const { key } = member;
  const parts = dottedName(key);
  let name: string;
  if (key.type === "Literal") name = qualify(holder, String(key.value));
  else if (!member.computed) name = qualify(holder, parts[0]!);
  else name = `${holder ?? ""}[${parts[0] === "Symbol" && parts[1] ? parts.join(".") : "computed"}]`;
  const kind = "kind" in member ? member.kind : undefined;
  return kind === "get" || kind === "set" ? `${kind} ${name}` : name;
}

function calleeName(call: acorn.CallExpression | acorn.NewExpression, path: Path): string | undefined {
  const parts = dottedName(call.callee);
  return parts.length === 1 && isLocal(parts[0]!, path) ? undefined : parts.at(-1) || undefined;
}

const localsOf = new WeakMap<FunctionNode, Set<string>>();

/** Whether some function around `path` declares a variable or a parameter of this name. */
export function isLocal(name: string, path: Path | undefined): boolean {
  for (; path; path = path.parent) {
    const { node } = path;
    if (!isFunction(node)) continue;
    let locals = localsOf.get(node);
    if (!locals) {
      const names = node.params.flatMap(boundNames);
      walkOwnCode(node, (child) => {
        if (child.type === "VariableDeclarator") names.push(...boundNames(child.id));
        if (child.type === "CatchClause") names.push(...boundNames(child.param));
      });
      localsOf.set(node, locals = new Set(names));
    }
    if (locals.has(name)) return true;
  }
  return false;
}

function qualify(holder: string | undefined, member: string): string {
  return holder ? `${holder}.${member}` : member;
}

function words(first: string | undefined, second: string): string {
  return first ? `${first} ${second}` : second;
}
