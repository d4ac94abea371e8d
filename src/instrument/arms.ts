// An arm is known in two ways: by its condition, and by the shape of its body. An edit that keeps either
// one keeps the arm, so neither a reworded condition nor a changed constant reads as another arm.

import { digest } from "../shared/hash.ts";
import { upsert } from "../shared/upsert.ts";
import { childPaths, descend, dottedName, type Path } from "./ast.ts";
import { isLocal } from "./names.ts";
import type { ArmSite } from "./table.ts";

/** Tells the arms of one named function apart. */
export class ArmNamer {
  readonly #labels = new Map<string, number>();
  readonly #shapes = new Map<string, ArmSite[]>();

  name(site: Omit<ArmSite, "mark">, body: Path[]): ArmSite {
    const twin = (this.#labels.get(site.label) ?? 0) + 1;
    this.#labels.set(site.label, twin);
    const arm = { ...site, label: twin > 1 ? `${site.label} [${twin}]` : site.label, mark: "" };
    upsert(this.#shapes, shapeOf(body), () => []).push(arm);
    return arm;
  }

  /** Call after the last arm. With their number in the mark, an arm cannot pass for a look-alike that has been deleted. */
  mark(): void {
    for (const [shape, alike] of this.#shapes) {
      for (const [index, arm] of alike.entries()) {
        arm.mark = digest(`${shape} ${index} ${alike.length}`).slice(-5);
      }
    }
  }
}

/** The code less its local names, its braces and its own branches, which are arms in their own right. */
function shapeOf(body: Path[]): string {
  let shape = "";
  descend<Path | string>(body, (item) => {
    if (typeof item !== "string") return partsOfShape(item);
    shape += item;
    return [];
  });
  return shape;
}

function partsOfShape(path: Path): (Path | string)[] {
  const { node } = path;
  switch (node.type) {
    case "IfStatement":
    case "SwitchStatement":
    case "ConditionalExpression":
    case "EmptyStatement":
      return [];
    case "BlockStatement":
      return childPaths(path).sort(byPosition);
    case "Identifier":
      // A transpiler may number a name to keep it unique.
      return [`(${isVariable(path) && isLocal(node.name, path) ? "" : node.name.replace(/\d+$/, "")})`];
    case "Literal":
      return [`(${node.regex?.pattern ?? node.value})`];
    case "TemplateElement":
      return [`(${node.value.cooked})`];
    case "Property":
      // In `{ a }` the key and the value can be one node.
      return [`(${node.computed ? "" : dottedName(node.key)}`, { node: node.value, parent: path }, ")"];
    default:
      return [
        `(${node.type}${"operator" in node ? node.operator : ""}`,
        ...childPaths(path).sort(byPosition),
        ")",
      ];
  }
}

function isVariable({ node, parent }: Path): boolean {
  const holder = parent!.node;
  return holder.type !== "MemberExpression" || holder.computed || holder.object === node;
}

function byPosition(a: Path, b: Path): number {
  return a.node.start - b.node.start;
}
