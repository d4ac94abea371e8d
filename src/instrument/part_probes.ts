// One statement may keep several promises, as `const a = lib.a(), b = lib.b()` and `{ a: lib.a(), b: lib.b() }` do.
// A probe between the calls lets the recorder tell which of them a later `await` is for.

import type { Node, Path } from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";

/** Puts the probe before a call whose result is kept beside that of an earlier one. */
export function visitPart(context: ModuleContext, path: Path, scope: Scope, visit: () => void): void {
  const holder = path.parent!.parent?.node;
  const calls = holder && scope.frame && context.role !== "library" ? callsKeptBy(holder) : undefined;
  if (!calls?.get(path.node) || !mayWait(context, scope)) return visit();
  context.edits.wrap(path.node, `(${context.probes}.nextPart(),`, visit, ")");
}

const kept = new WeakMap<Node, Map<Node, boolean>>();

/** Each with whether another comes before it. */
function callsKeptBy(holder: Node): Map<Node, boolean> | undefined {
  if (holder.type !== "VariableDeclaration" && holder.type !== "ObjectExpression") return undefined;
  if (!kept.has(holder)) {
    // V8 quotes what cannot be destructured, and would quote the probe.
    const values: (Node | null | undefined)[] = holder.type === "VariableDeclaration"
      ? holder.declarations.map(({ id, init }) => id.type === "Identifier" ? init : undefined)
      : holder.properties.map((property) => property.type === "Property" ? property.value : undefined);
    const calls = values.filter((value) => value?.type === "CallExpression");
    kept.set(holder, new Map(calls.map((call, index) => [call, index > 0])));
  }
  return kept.get(holder);
}

const waiting = new WeakMap<Node, boolean>();

/** Code that has nothing to do with promises is spared the probe. */
function mayWait({ positions }: ModuleContext, { function: owner }: Scope): boolean {
  if (!owner) return false;
  if (!waiting.has(owner)) {
    waiting.set(owner, owner.async || positions.code.slice(owner.start, owner.end).includes("Promise."));
  }
  return waiting.get(owner)!;
}
