// A local function is named with its owner, as in `checkout.validate`. Its short name is the one that it would have at
// the top of its module.

import type { FunctionNode, Path } from "../ast.ts";
import { describe } from "./describe.ts";
import type { ModuleFacts } from "./module_facts.ts";
import { outermost } from "./wrappers.ts";

/** The holders that name a function by a declaration: a variable's, or a class's. */
const DECLARED = /^(?:VariableDeclarator|MethodDefinition|PropertyDefinition)$/;

/** Undefined for a method of an object, which never goes by its key alone. */
export function shortNameOf(path: Path<FunctionNode>, module: ModuleFacts): string | undefined {
  const setting = { module, around: {}, clues: new Set<never>() };
  const holder = outermost(path, setting).parent!.node;
  const isAssigned = holder.type === "AssignmentExpression" && holder.left.type === "Identifier";
  if (isAssigned || DECLARED.test(holder.type)) return describe(path, setting).name;
  return holder.type === "Property" || !path.node.id ? undefined : module.written(path.node.id.name);
}
