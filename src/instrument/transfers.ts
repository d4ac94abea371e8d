// How control and values pass between the operations of a function: where each jump leads, and what becomes of the
// result of each call.

import { type acorn, boundNames, childrenOf, descend, type Loop, type Node } from "./ast.ts";
import type { Note, Operation, Use } from "./table.ts";

/** The places that the code being read can jump to. */
export class JumpTargets {
  /** The innermost last. */
  readonly #open: { names: readonly string[]; id: number; isUsed: boolean }[] = [];
  readonly #labels = new Map<Node, string[]>();
  #count = 0;

  /** Reads code that can jump to its own end by any of some names. */
  around(names: readonly string[], read: () => Operation[]): Operation[] {
    const target = { names, id: this.#count++, isUsed: false };
    this.#open.push(target);
    const operations = read();
    this.#open.pop();
    return target.isUsed ? [...operations, { note: "label", id: target.id }] : operations;
  }

  labelled({ label, body }: acorn.LabeledStatement, read: () => Operation[]): Operation[] {
    this.#labels.set(body, [`continue ${label.name}`]);
    return this.around([`break ${label.name}`], read);
  }

  /** @param complete Makes the whole loop from its body. */
  loop(node: Loop, readBody: () => Operation[], complete: (body: Operation[]) => Operation[]): Operation[] {
    const continues = ["continue", ...this.#labels.get(node) ?? []];
    return this.around(["break"], () => complete(this.around(continues, readBody)));
  }

  jumpOf({ type, label }: acorn.BreakStatement | acorn.ContinueStatement): Note {
    const word = type === "BreakStatement" ? "break" : "continue";
    return this.jump(label ? `${word} ${label.name}` : word);
  }

  jump(name: string): Note {
    const target = this.#open.findLast(({ names }) => names.includes(name));
    if (target) target.isUsed = true;
    return { note: "jump", id: target?.id ?? -1 };
  }
}

export class ValueUses {
  readonly #uses = new Map<Node, Use>();
  readonly #assignedTo = new Map<Node, string[]>();

  /** Says what becomes of an expression. Returns a note if it may come to a value that is not that of a call. */
  note(expression: Node, use: Use): Note[] {
    const others = sourcesOf(expression).filter((source) => {
      const isCall = source.type === "CallExpression" || source.type === "NewExpression";
      if (isCall) this.#uses.set(source, use);
      return !isCall && !isUndefined(source);
    });
    if (others.length === 0 || use === "unused") return [];
    return [{ note: "result", use, isPure: others[0] === expression && isPure(expression) }];
  }

  noteAssignment(value: Node, target: Node): void {
    for (const source of sourcesOf(value)) this.#assignedTo.set(source, boundNames(target));
  }

  of(call: Node): Use | undefined {
    return this.#uses.get(call);
  }

  isAssignedTo(variable: string, call: Node): boolean {
    return !!this.#assignedTo.get(call)?.includes(variable);
  }
}

/** The expressions whose value an expression hands on. */
function sourcesOf(expression: Node): Node[] {
  const sources: Node[] = [];
  descend([expression], (node): Node[] => {
    switch (node.type) {
      case "AwaitExpression":
        return [node.argument];
      case "YieldExpression":
        if (node.delegate) return [node.argument!];
        break;
      case "ChainExpression":
        return [node.expression];
      case "ConditionalExpression":
        return [node.consequent, node.alternate];
      case "LogicalExpression":
        return [node.right];
      case "SequenceExpression":
        return node.expressions.slice(-1);
    }
    sources.push(node);
    return [];
  });
  return sources;
}

function isUndefined(node: Node): boolean {
  return node.type === "Identifier" && node.name === "undefined"
    || node.type === "UnaryExpression" && node.operator === "void";
}

/** `this` is not, as a method returns it for calls to be chained, which its callers are free not to do. */
function isPure(expression: Node): boolean {
  let isPure = expression.type !== "ThisExpression";
  descend([expression], (node) => {
    isPure &&= !/^(?:Call|New|Assignment|Update|Await|Yield)Expression$/.test(node.type)
      && !(node.type === "UnaryExpression" && node.operator === "delete");
    return isPure ? childrenOf(node) : [];
  });
  return isPure;
}
