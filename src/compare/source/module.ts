// One source file, with its functions under the names that traces give them.

import {
  type acorn,
  childPaths,
  descend,
  type FunctionNode,
  isFunction,
  lastName,
  type Node,
  type Path,
} from "../../instrument/ast.ts";
import { defaultNamer } from "../../instrument/names/namer.ts";
import { declaredBy, unexported } from "./declarations.ts";
import { keyOf } from "./fingerprint.ts";
import { parseSource } from "./parse.ts";

const MAX_QUOTE = 80;

export interface SourceFunction {
  module: SourceModule;
  path: Path<FunctionNode>;
  /** As in a trace: `Cart.total`. */
  name: string;
  isAnonymous: boolean;
  /** The key by which it is reached as a property of a class or an object: `total`. */
  property: string | undefined;
  /** The function that it is written in. */
  parent: SourceFunction | undefined;
  line: number;
}

export class SourceModule {
  readonly program: acorn.Program;
  /** A function comes before those inside it. */
  readonly functions: SourceFunction[] = [];
  /** The names of the variables that some code assigns to, in whichever scope. */
  readonly assignedVariables: Set<string> = new Set();
  /** The properties that some code assigns to, other than a constructor. */
  readonly assignedProperties: Set<string> = new Set();
  readonly usedProperties: Set<string> = new Set();
  /** By the names that they have in this module. */
  readonly exportedVariables: Set<string> = new Set();
  readonly #byNode = new Map<Node, SourceFunction>();

  /** Throws a SyntaxError. @param file From the project root. */
  constructor(readonly file: string, readonly text: string) {
    this.program = parseSource(file, text);
    const nameOf = defaultNamer(this.program, file, { file });
    type Visit = { path: Path; parent?: SourceFunction | undefined; owner?: string | undefined };
    descend<Visit>([{ path: { node: this.program, parent: undefined } }], ({ path, parent, owner }) => {
      const { node } = path;
      this.#noteUses(node, parent);
      if (isFunction(node)) {
        const { name, anonymous } = nameOf({ ...path, node }, owner);
        const [property, line] = [propertyHolding(path), node.loc!.start.line];
        parent = {
          module: this,
          path: { ...path, node },
          name,
          isAnonymous: anonymous,
          property,
          parent,
          line,
        };
        if (!anonymous || !owner) owner = name;
        this.functions.push(parent);
        this.#byNode.set(node, parent);
      }
      return childPaths(path).map((path) => ({ path, parent, owner }));
    });
  }

  functionAt(node: Node | undefined): SourceFunction | undefined {
    return node && this.#byNode.get(node);
  }

  /** A node as it is written, on one short line. */
  quote({ start, end }: Node): string {
    const text = this.text.slice(start, end).replace(/\s+/g, " ").replace(/;$/, "").replaceAll("`", "'");
    return text.length > MAX_QUOTE ? `${text.slice(0, MAX_QUOTE / 2)}…${text.slice(-MAX_QUOTE / 2)}` : text;
  }

  #noteUses(node: Node, around: SourceFunction | undefined): void {
    if (node.type === "MemberExpression") this.usedProperties.add(lastName(node));
    if (node.type === "ExportSpecifier") this.exportedVariables.add(lastName(node.local));
    if (unexported(node) !== node) {
      for (const [name] of declaredBy(unexported(node))) this.exportedVariables.add(name);
    }
    for (const target of targetsOf(node)) {
      if (target.type === "Identifier") this.assignedVariables.add(target.name);
      else if (!around?.name.startsWith("new ")) this.assignedProperties.add(lastName(target));
    }
  }
}

/** The variables and properties that a node assigns to. A declaration assigns to none. */
function targetsOf(node: Node): Node[] {
  switch (node.type) {
    case "AssignmentExpression":
    case "ForInStatement":
    case "ForOfStatement":
      return leavesOf(node.left);
    case "UpdateExpression":
      return [node.argument];
    case "UnaryExpression":
      return node.operator === "delete" ? [node.argument] : [];
    default:
      return [];
  }
}

function leavesOf(pattern: Node | null): Node[] {
  switch (pattern?.type) {
    case "Identifier":
    case "MemberExpression":
      return [pattern];
    case "AssignmentPattern":
      return leavesOf(pattern.left);
    case "RestElement":
      return leavesOf(pattern.argument);
    case "Property":
      return leavesOf(pattern.value);
    case "ArrayPattern":
      return pattern.elements.flatMap(leavesOf);
    case "ObjectPattern":
      return pattern.properties.flatMap(leavesOf);
    default:
      return [];
  }
}

function propertyHolding({ node, parent }: Path): string | undefined {
  const holder = parent!.node;
  switch (holder.type) {
    case "MethodDefinition":
    case "PropertyDefinition":
    case "Property":
      return holder.value === node ? keyOf(holder) : undefined;
    case "AssignmentExpression":
      return holder.left.type === "MemberExpression" && lastName(holder.left) || undefined;
    default:
      return undefined;
  }
}
