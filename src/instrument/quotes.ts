// V8 quotes code in some of its errors, as in "a.b(...).c is not a function", and would quote a probe there. So such a
// probe stands in a numbered box, and the nearest `catch` of ours writes the code in the box's place:
//
//   quote({ q0: probe(a.b) }).q0   is printed as   __tl.quote(...).q0   and becomes   a.b

import { type acorn, bareCallee, lastName, type Node, type Path } from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";

/** What V8 prints for most kinds of expression. */
const OTHER = "(intermediate value)";
const DEEPEST_QUOTE = 100;

/** The texts that one `catch` puts back. */
export class Quotes {
  readonly #texts: string[] = [];
  isNeeded = false;

  constructor(readonly probes: string) {}

  add(text: string): number {
    this.isNeeded = true;
    return this.#texts.push(text) - 1;
  }

  /** The statement that ends the `catch`. */
  rethrow(): string {
    const { probes } = this;
    if (!this.isNeeded) return `throw ${probes}_e`;
    // A slash could end the fence around it, and a line separator would count as a line.
    const texts = JSON.stringify(this.#texts)
      .replace(/[/\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
    return `throw ${probes}.unquote(${probes}_e,${texts})`;
  }
}

/** Gives statements a `catch` of their own, if they turn out to need one. */
export function guardQuotes(
  { edits, next, probes }: ModuleContext,
  { start, end }: Pick<Node, "start" | "end">,
  scope: Scope,
  visit: (scope: Scope) => void,
): void {
  const quotes = new Quotes(probes);
  const open = edits.reserve(start);
  visit({ ...scope, quotes });
  next(() => {
    if (!quotes.isNeeded) return;
    open("try{");
    edits.insert(end, `}catch(${probes}_e){${quotes.rethrow()}}`);
  });
}

/** Has the probe that `wrap` puts around a node quoted as the node would be. */
export function quotedAsWritten(
  context: ModuleContext,
  path: Path,
  { quotes }: Scope,
  wrap: () => void,
): void {
  if (!quotes || !isQuotable(path)) return wrap();
  const { edits, probes } = context;
  const { node, parent } = path;
  const calling = (key: string): void =>
    edits.wrap(node, `${probes}.quote({${key}:${probes}.quote}).${key}(`, wrap, ")");
  // V8 words its message differently for a call, so the box of one is called too.
  if (node.type === "CallExpression") return calling(`q${quotes.add(printed(node.callee))}`);
  const id = quotes.add(printed(node));
  // Called straight from its box, a function would have that as `this`.
  if (calleeOf(parent!.node) === node) calling(`v${id}`);
  else edits.wrap(node, `${probes}.quote({q${id}:`, wrap, `}).q${id}`);
}

/** Deno's `assert` quotes the line that called it, as far as the first semicolon, which may be one of ours. */
export function quoteAssertion(
  { assertNames, edits, next, positions }: ModuleContext,
  { callee, arguments: [first], end }: acorn.CallExpression,
  { quotes }: Scope,
  visitArguments: () => void,
): void {
  const name = lastName(bareCallee(callee));
  if (!quotes || !first || !assertNames.has(name)) return visitArguments();
  const mark = edits.reserve(first.start);
  let before = 0;
  next(() => before = edits.count);
  visitArguments();
  next(() => {
    if (edits.count === before) return;
    const [text] = /^(?:(["'`])(?:\\.|(?!\1).)*\1|[^;\r\n])*/.exec(positions.code.slice(first.start, end))!;
    mark(`/*a${quotes.add(text)}*/`);
  });
}

/** Whether V8 could print an expression, as all or part of what could not be called, iterated or destructured. */
export function isQuotable(path: Path): boolean {
  for (let { node, parent } = path; parent; { node, parent } = parent) {
    const holder = parent.node;
    if (calleeOf(holder)) return calleeOf(holder) === node;
    switch (holder.type) {
      case "SpreadElement":
        return parent.parent!.node.type !== "ObjectExpression";
      case "ForOfStatement":
        return holder.right === node;
      case "YieldExpression":
        return holder.delegate;
      case "VariableDeclarator":
        return holder.id.type !== "Identifier";
      case "AssignmentExpression":
      case "AssignmentPattern":
        return holder.left.type.endsWith("Pattern");
      default:
        if (!PRINTS_ITS_PARTS.test(holder.type)) return false;
    }
  }
  return false;
}

const PRINTS_ITS_PARTS =
  /^(?:(?:Member|Chain|Array|Unary|Update|Binary|Logical|Sequence)Expression|TemplateLiteral)$/;

function calleeOf(node: Node): Node | undefined {
  return "callee" in node ? node.callee : "tag" in node ? node.tag : undefined;
}

/** An expression as V8 prints it. */
function printed(node: Node, depth = 0): string {
  if (depth > DEEPEST_QUOTE) return OTHER;
  const print = (part: Node | null): string => part ? printed(part, depth + 1) : OTHER;
  switch (node.type) {
    case "Identifier":
    case "ThisExpression":
    case "PrivateIdentifier":
      return lastName(node);
    case "Literal":
      return node.regex ? node.raw! : typeof node.value === "string" ? `"${node.value}"` : `${node.value}`;
    case "MemberExpression": {
      const { object, property, computed, optional } = node;
      const isText = property.type === "Literal" && typeof property.value === "string";
      if (computed && !isText) return `${print(object)}${optional ? "?." : ""}[${print(property)}]`;
      return `${print(object)}${optional ? "?." : "."}${isText ? property.value : lastName(property)}`;
    }
    case "CallExpression":
    case "TaggedTemplateExpression":
      return `${print(calleeOf(node)!)}(...)`;
    case "ImportExpression":
      return `import(${print(node.source)}${node.options ? `, ${print(node.options)}` : ""})`;
    case "ArrayExpression":
      return `[${node.elements.map(print)}]`;
    case "SpreadElement":
      return `(...${print(node.argument)})`;
    case "ObjectExpression":
      return `{${OTHER.repeat(node.properties.length)}}`;
    case "UnaryExpression":
      return `(${node.operator}${node.operator.length > 1 ? " " : ""}${print(node.argument)})`;
    case "BinaryExpression":
    case "LogicalExpression":
      return `(${print(node.left)} ${node.operator} ${print(node.right)})`;
    case "SequenceExpression":
      return `(${node.expressions.map(print).join(" , ")})`;
    case "AssignmentExpression":
      return print(node.left);
    case "ConditionalExpression":
      return OTHER.repeat(3);
    default:
      return OTHER;
  }
}
