// The names that format 1 snapshots hold. They must stay as they are, clashes included.

import {
  type acorn,
  dottedName,
  type FunctionNode,
  type Node,
  type Path,
  receivingCall,
} from "../../instrument/ast.ts";
import { type FunctionName, isLocal, type Namer } from "../../instrument/names.ts";
import { stoodInNameCall } from "../../instrument/names/transpiler_code.ts";

export const format1Namer: Namer =
  (_program, _url, { asWritten = (code: string) => code } = {}) => (path, owner) => {
    const { name, anonymous } = nameFunction(path, owner);
    return { name: asWritten(name), anonymous };
  };

/** Names a function. `owner` is the nearest named function around it. */
function nameFunction(path: Path<FunctionNode>, owner: string | undefined): FunctionName {
  if (!path.node.id && stoodInNameCall(path.node)) return { name: "__name callback", anonymous: true };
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

function qualify(holder: string | undefined, member: string): string {
  return holder ? `${holder}.${member}` : member;
}

function words(first: string | undefined, second: string): string {
  return first ? `${first} ${second}` : second;
}
