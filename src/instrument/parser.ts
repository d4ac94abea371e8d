// acorn recurses on each link of a chain of operators, of `else if` and of `?:`. Here those are loops.

import { type Options, Parser, type Program, type TokenType, tokTypes } from "npm:acorn@^8.19.2";
import type { Node } from "./ast.ts";

/** What acorn has for its plugins, and gives no types. */
declare class Internals {
  constructor(options: Options, code: string);
  start: number;
  type: TokenType;
  parse(): Program;
  next(): void;
  eat(type: TokenType): boolean;
  expect(type: TokenType): void;
  startNode(): object;
  startNodeAt(start: number): object;
  finishNode(node: object, type: string): Node;
  checkExpressionErrors(errors: unknown): boolean;
  buildBinary(...parts: unknown[]): Node;
  parseExprOp(left: Node, ...rest: unknown[]): Node;
  parseExprOps(forInit: unknown, errors: unknown): Node;
  parseMaybeAssign(forInit?: unknown): Node;
  parseMaybeConditional(forInit: unknown, errors: unknown): Node;
  parseIfStatement(node: object): Node;
  parseParenExpression(): Node;
  parseStatement(context: string): Node;
}

class ChainParser extends (Parser as unknown as typeof Internals) {
  #justBuilt: Node | undefined;
  #alternateAt = -1;

  override buildBinary(...parts: unknown[]): Node {
    const node = super.buildBinary(...parts);
    // A power is built elsewhere, and comes to `parseExprOp` as any operand does.
    if (!("operator" in node && node.operator === "**")) this.#justBuilt = node;
    return node;
  }

  /** acorn ends by calling this again with what it has built. That call returns at once, and the loop goes on. */
  override parseExprOp(left: Node, ...rest: unknown[]): Node {
    if (left === this.#justBuilt) {
      this.#justBuilt = undefined;
      return left;
    }
    for (let longer; (longer = super.parseExprOp(left, ...rest)) !== left;) left = longer;
    return left;
  }

  override parseIfStatement(node: object): Node {
    const links: object[] = [];
    for (;; node = this.startNode()) {
      this.next();
      links.push(
        Object.assign(node, { test: this.parseParenExpression(), consequent: this.parseStatement("if") }),
      );
      if (!this.eat(tokTypes._else)) return this.#join(links, null, "IfStatement");
      if (this.type !== tokTypes._if) return this.#join(links, this.parseStatement("if"), "IfStatement");
    }
  }

  override parseMaybeConditional(forInit: unknown, errors: unknown): Node {
    let { start } = this;
    // The loop that asked for an alternate takes any `?` that follows it.
    const isAlternate = start === this.#alternateAt;
    let last = this.parseExprOps(forInit, errors);
    if (isAlternate || this.checkExpressionErrors(errors)) return last;
    const links: object[] = [];
    while (
      !(last.type === "ArrowFunctionExpression" && last.start === start) && this.eat(tokTypes.question)
    ) {
      links.push(Object.assign(this.startNodeAt(start), { test: last, consequent: this.parseMaybeAssign() }));
      this.expect(tokTypes.colon);
      start = this.#alternateAt = this.start;
      last = this.parseMaybeAssign(forInit);
    }
    return this.#join(links, last, "ConditionalExpression");
  }

  #join(links: object[], last: Node | null, type: string): Node {
    return links.reduceRight<Node | null>(
      (alternate, link) => this.finishNode(Object.assign(link, { alternate }), type),
      last,
    )!;
  }
}

/**
 * Parses an ES module, or else CommonJS.
 *
 * @param listen Called before each attempt.
 */
export function parseModuleOrScript(code: string, listen: () => Partial<Options> = () => ({})): Program {
  const parseAs = (sourceType: "module" | "commonjs"): Program =>
    new ChainParser({ ecmaVersion: "latest", sourceType, ...listen() }, code).parse();
  try {
    return parseAs("module");
  } catch (error) {
    try {
      return parseAs("commonjs");
    } catch {
      throw error;
    }
  }
}
