// Names for functions, as a person would say them. A name is qualified from the start by what is steady, such
// as the function around it, so that editing one function does not rename another. Whatever is less steady goes
// in only where two functions would otherwise share a name. A position never does.

import { childPaths, descend, type FunctionNode, isFunction, type Path } from "../ast.ts";
import type { FunctionName, Namer } from "../names.ts";
import { type Candidate, settleClashes } from "./clashes.ts";
import { describe } from "./describe.ts";
import { declaredTitle, holderTitle, isInLocalVariable, selfTitle } from "./holders.ts";
import { ModuleFacts } from "./module_facts.ts";
import type { Setting, Surroundings } from "./setting.ts";
import { shortNameOf } from "./short_names.ts";
import { spell } from "./title.ts";
import { outermost } from "./wrappers.ts";

export const defaultNamer: Namer = (program, url, hints = {}) => {
  const module = new ModuleFacts(program, url, hints);
  const names = new Map<FunctionNode, FunctionName>();
  const taken = new Set<string>();
  const candidatesIn = (path: Path, around: Surroundings): Candidate[] => {
    const setting: Setting = { module, around, clues: new Set() };
    return functionsIn(path).map((path) => ({ path, setting, description: describe(path, setting) }));
  };
  // Level by level, since a name builds on the final name of the function around it.
  let level = candidatesIn({ node: program, parent: undefined }, {});
  while (level.length > 0) {
    settleClashes(level, taken);
    level = level.flatMap((candidate) => {
      const { name, anonymous } = candidate.description;
      const isLocal = !anonymous && candidate.setting.around.qualifier !== undefined;
      const shortName = isLocal ? shortNameOf(candidate.path, module) : undefined;
      names.set(candidate.path.node, { name, anonymous, shortName });
      return candidatesIn(candidate.path, surroundingsIn(candidate));
    });
  }
  return ({ node }) => names.get(node)!;
};

/** The functions under `root`, but not those inside them. */
function functionsIn(root: Path): Path<FunctionNode>[] {
  const found: Path<FunctionNode>[] = [];
  descend(childPaths(root), (path) => {
    if (!isFunction(path.node)) return childPaths(path);
    found.push(path as Path<FunctionNode>);
    return [];
  });
  return found;
}

function surroundingsIn({ path, setting, description }: Candidate): Surroundings {
  const { around } = setting;
  const { name, anonymous, passedTo, isBody } = description;
  if (isBody) return around;
  const hasOuterThis = path.node.type === "ArrowFunctionExpression"
    || /Definition$/.test(path.parent!.node.type);
  const inner = {
    enclosing: { name, anonymous },
    self: hasOuterThis ? selfTitle(path.parent!, setting) : undefined,
  };
  if (!anonymous) return { ...inner, qualifier: name, owner: name };
  const namespace = namespaceOf(path, setting);
  if (namespace) return { qualifier: namespace, owner: around.owner };
  const result = resultOf(path, setting);
  return {
    ...around,
    ...inner,
    ...result && { qualifier: result, isResult: true },
    owner: around.owner ?? name,
    callback: passedTo || around.callback,
  };
}

/** TypeScript makes `(function (Shop) { … })(Shop || (Shop = {}))` of a namespace. */
function namespaceOf({ node, parent }: Path<FunctionNode>, setting: Setting): string | undefined {
  const call = parent!.node;
  const [parameter] = node.params;
  if (call.type !== "CallExpression" || call.callee !== node || parameter?.type !== "Identifier") {
    return undefined;
  }
  const [argument] = call.arguments;
  const value = argument?.type === "AssignmentExpression" ? argument.right : argument;
  const isNamespace = value?.type === "LogicalExpression" && value.right.type === "AssignmentExpression";
  return isNamespace ? spell(declaredTitle(parameter.name, setting)) : undefined;
}

/** Where the result of a function that is called on the spot is kept, unless that is a local variable. */
function resultOf({ node, parent }: Path<FunctionNode>, setting: Setting): string | undefined {
  if (parent!.node.type !== "CallExpression" || parent!.node.callee !== node) return undefined;
  const place = outermost(parent!, setting);
  const title = isInLocalVariable(place) ? undefined : holderTitle(place, setting);
  return title && spell(title);
}
