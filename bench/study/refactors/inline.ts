import ts from "typescript";
import { insertion, type Site, type Splice } from "../edit.ts";
import { type FunctionNode, isFunction, nodesOf, placeOf, probeOf, spanOf, textOf } from "../syntax.ts";
import {
  Bindings,
  hasModifier,
  inPlaceOf,
  isInTry,
  isTiedToItsFunction,
  ownerOf,
  thisOwnerOf,
  variablesIn,
} from "./bindings.ts";
import { declarationOf, isPrivate, nameOf } from "./declarations.ts";

export function inliningsOf(source: ts.SourceFile): Site[] {
  return nodesOf(source).filter(isFunction).filter((fn) => nameOf(fn) && isPrivate(fn)).map((fn) => ({
    sort: soleExpressionOf(fn) ? "inline an expression" : "inline statements",
    ...placeOf(fn),
    probe: probeOf(fn),
    splices: () => inline(fn),
  }));
}

function soleExpressionOf({ body }: FunctionNode): ts.Node | undefined {
  if (!ts.isBlock(body)) return body;
  const [first] = body.statements;
  return first && ts.isReturnStatement(first) ? first.expression : undefined;
}

/** Nothing, unless every use is a call that can take the helper's code in its place. */
function inline(helper: FunctionNode): Splice[] {
  const bindings = Bindings.of(helper.getSourceFile());
  const name = nameOf(helper)!;
  const nodes = nodesOf(helper.body);
  const isSimple = !helper.asteriskToken && !nodes.some(isTiedToItsFunction)
    && helper.parameters.every(({ name, dotDotDotToken }) => ts.isIdentifier(name) && !dotDotDotToken)
    && (ts.isMethodDeclaration(helper) || !nodes.some(({ kind }) => kind === ts.SyntaxKind.ThisKeyword));
  const uses = bindings.usesOf(bindings.symbolOf(name)).filter((use) => use !== name);
  if (!isSimple || uses.length === 0) return [];

  const splices: Splice[] = [{ ...spanOf(declarationOf(helper)), by: "" }];
  for (const [index, use] of uses.entries()) {
    const call = callThrough(use, helper);
    const inlined = call && seesTheSameNames(helper, call, bindings)
      && new Inlining(helper, call, bindings, index + 1).splices();
    if (!inlined) return [];
    splices.push(...inlined);
  }
  const sorted = splices.toSorted((a, b) => a.start - b.start);
  const overlaps = sorted.some(({ start }, index) => index > 0 && start < sorted[index - 1]!.end);
  return overlaps ? [] : splices;
}

function callThrough(use: ts.Node, helper: FunctionNode): ts.CallExpression | undefined {
  let callee = use;
  if (ts.isMethodDeclaration(helper)) {
    callee = use.parent;
    const isOnThis = ts.isPropertyAccessExpression(callee)
      && callee.expression.kind === ts.SyntaxKind.ThisKeyword;
    if (!isOnThis || thisOwnerOf(use)?.parent !== helper.parent) return undefined;
  }
  const call = callee.parent;
  return ts.isCallExpression(call) && call.expression === callee && !call.arguments.some(ts.isSpreadElement)
      && call.arguments.length <= helper.parameters.length
    ? call
    : undefined;
}

function isLocalOf(helper: FunctionNode, symbol: ts.Symbol | undefined): boolean {
  const declaration = symbol?.valueDeclaration;
  return declaration !== undefined
    && ts.findAncestor(declaration.parent, (node) => node === helper) !== undefined;
}

function seesTheSameNames(helper: FunctionNode, call: ts.Node, bindings: Bindings): boolean {
  return [helper.body, ...helper.parameters].flatMap(variablesIn).every((name) =>
    isLocalOf(helper, bindings.symbolOf(name))
    || bindings.visibleAt(name, name.text) === bindings.visibleAt(call, name.text)
  );
}

/** The helper's code, in the place of one call. */
class Inlining {
  /** The text that stands for each of the helper's variables. */
  readonly #names = new Map<ts.Symbol | undefined, string>();
  /** Declares the parameters whose arguments cannot simply be written in their place. */
  readonly #prologue: string[] = [];
  readonly #isAsync: boolean;

  constructor(
    readonly helper: FunctionNode,
    readonly call: ts.CallExpression,
    readonly bindings: Bindings,
    readonly number: number,
  ) {
    this.#isAsync = hasModifier(helper, ts.ModifierFlags.Async);
  }

  splices(): Splice[] | undefined {
    const { helper, call } = this;
    if (!this.#bindVariables()) return undefined;
    const isAwaited = this.#isAsync && ts.isAwaitExpression(call.parent);
    if (this.#isAsync && (!isAwaited || returnsInTry(helper))) return undefined;
    const value = isAwaited ? call.parent : call;
    const expression = soleExpressionOf(helper);
    if (expression && this.#prologue.length === 0) {
      const guard = ts.isExpressionStatement(value.parent) ? "void " : "";
      return [{ ...spanOf(value), by: `${guard}(${this.#valueOf(expression)})` }];
    }

    const statement = statementLedBy(value);
    if (!statement) return undefined;
    const isInList = ts.isBlock(statement.parent) || ts.isCaseOrDefaultClause(statement.parent)
      || ts.isSourceFile(statement.parent);
    const { code, result } = this.#statements(value, statement);
    const lead = `${isInList ? "" : "{\n"}${[...this.#prologue, code].join("\n")}\n`;
    return [
      insertion(statement.getStart(), lead),
      result === undefined ? { ...spanOf(statement), by: "" } : { ...spanOf(value), by: result },
      ...isInList ? [] : [insertion(statement.end, "\n}")],
    ];
  }

  /** The body, and what then stands for the call. With no `result`, the body replaces the whole statement. */
  #statements(value: ts.Node, statement: ts.Node): { code: string; result?: string } {
    const { helper: { body } } = this;
    if (!ts.isBlock(body)) return { code: "", result: `(${this.#valueOf(body)})` };
    const returns = nodesOf(body).filter(ts.isReturnStatement).filter((node) =>
      ownerOf(node) === this.helper
    );
    const last = returns.find((node) => node === body.statements.at(-1));
    const codeWith = (rewrite: (returned: string | undefined, node: ts.Node) => string): string =>
      this.#textOf(
        { start: body.getStart() + 1, end: body.end - 1 },
        returns.map((node) => ({
          ...spanOf(node),
          by: rewrite(node.expression && this.#valueOf(node.expression), node),
        })),
      ).trim();
    const isWhole = value.parent === statement;
    if (isWhole && ts.isReturnStatement(statement)) {
      return { code: codeWith((returned) => `return ${returned ?? ""};`) + (last ? "" : "\nreturn;") };
    }
    const isUnused = isWhole && ts.isExpressionStatement(statement);
    if (returns.every((node) => node === last)) {
      const code = codeWith((returned) => isUnused && returned ? `void (${returned});` : "");
      return isUnused
        ? { code }
        : { code, result: last?.expression ? `(${this.#valueOf(last.expression)})` : "undefined" };
    }
    const [label, result] = ["done", "result"].map((name) =>
      this.bindings.freshName(`${name}${this.number}`)
    ) as [string, string];
    const code = codeWith((returned) =>
      `{ ${returned ? `${result} = (${returned}); ` : ""}break ${label}; }`
    );
    return { code: `let ${result};\n${label}: {\n${code}\n}`, ...!isUnused && { result } };
  }

  #bindVariables(): boolean {
    const { helper, call, bindings } = this;
    const hasClosures = nodesOf(helper.body).some(isFunction);
    for (const name of variablesIn(helper.body)) {
      const symbol = bindings.symbolOf(name);
      if (!isLocalOf(helper, symbol)) continue;
      const isNested = ownerOf(symbol!.valueDeclaration!) !== helper;
      const clashes = call.arguments.flatMap(variablesIn).some(({ text }) => text === name.text);
      const isTaken = variablesIn(ownerOf(call) ?? call.getSourceFile()).some((other) =>
        other.text === name.text && !isLocalOf(helper, bindings.symbolOf(other))
      );
      const isShared = bindings.usesOf(bindings.symbolOf(nameOf(helper)!))
        .some((use) => use.end < call.pos && use !== nameOf(helper) && ownerOf(use) === ownerOf(call));
      if (clashes || !isNested && (isTaken || isShared)) this.#names.set(symbol, this.#fresh(name.text));
    }
    const mayAssign = call.arguments.some((argument) => /[^=!<>]=[^=>]|\+\+|--/.test(argument.getText()));
    return helper.parameters.every(({ name, initializer }, index) => {
      const symbol = bindings.symbolOf(name as ts.Identifier);
      const given = call.arguments[index];
      if (initializer && given && !isLiteral(given)) return false;
      const text = given?.getText() ?? (initializer ? this.#textOf(spanOf(initializer)) : "undefined");
      const argument = given ?? initializer;
      const isSteady = !argument || isLiteral(argument)
        || given && !mayAssign && this.#isSteady(given, hasClosures);
      if (isSteady && !bindings.isReassigned(symbol)) {
        this.#names.set(symbol, argument && ts.isNumericLiteral(argument) ? `(${text})` : text);
      } else {
        this.#names.set(symbol, this.#fresh(name.getText()));
        this.#prologue.push(`let ${this.#names.get(symbol)} = ${text};`);
      }
      return true;
    });
  }

  /** Whether an argument has the same value whenever the helper reads it. */
  #isSteady(argument: ts.Node, hasClosures: boolean): boolean {
    if (argument.kind === ts.SyntaxKind.ThisKeyword) return !hasClosures;
    if (!ts.isIdentifier(argument)) return false;
    const symbol = this.bindings.symbolOf(argument);
    return !this.bindings.isReassigned(symbol)
      || !hasClosures && this.bindings.usesOf(symbol).every((use) => ownerOf(use) === ownerOf(argument));
  }

  /** What the caller gets for a returned expression. An async helper's promise was awaited. */
  #valueOf(expression: ts.Node): string {
    const text = this.#textOf(spanOf(expression));
    const isSettled = ts.isAwaitExpression(expression) || isLiteral(expression)
      || ts.isObjectLiteralExpression(expression);
    return this.#isAsync && !isSettled ? `await (${text})` : text;
  }

  #textOf(span: { start: number; end: number }, rewritten: Splice[] = []): string {
    const covers = (outer: typeof span, node: ts.Node): boolean =>
      node.getStart() >= outer.start && node.end <= outer.end;
    const renamed = variablesIn(this.helper).flatMap((name) => {
      const by = this.#names.get(this.bindings.symbolOf(name));
      return by !== undefined && covers(span, name) && !rewritten.some((splice) => covers(splice, name))
        ? [{ ...spanOf(name), by: inPlaceOf(name, by) }]
        : [];
    });
    return textOf(this.helper.getSourceFile(), span, [...rewritten, ...renamed]);
  }

  #fresh(name: string): string {
    return this.bindings.freshName(`${name}_${this.number}`);
  }
}

function isLiteral(node: ts.Node): boolean {
  return ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)
    || [ts.SyntaxKind.TrueKeyword, ts.SyntaxKind.FalseKeyword, ts.SyntaxKind.NullKeyword].includes(node.kind);
}

/** Awaiting such a value where it is returned would hand its rejection to the helper's own `catch`. */
function returnsInTry(helper: FunctionNode): boolean {
  return nodesOf(helper.body).some((node) => ts.isReturnStatement(node) && isInTry(node));
}

/** The statement that evaluates this before anything else, and only once. */
function statementLedBy(node: ts.Node): ts.Node | undefined {
  const { parent } = node;
  if (
    ts.isExpressionStatement(parent) || ts.isReturnStatement(parent) || ts.isThrowStatement(parent)
    || ts.isIfStatement(parent) || ts.isSwitchStatement(parent) || ts.isVariableStatement(parent)
  ) return parent;
  const isFirst = ts.isBinaryExpression(parent)
    ? parent.left === node
      || parent.operatorToken.kind === ts.SyntaxKind.EqualsToken && ts.isIdentifier(parent.left)
    : ts.isConditionalExpression(parent)
    ? parent.condition === node
    : ts.isVariableDeclarationList(parent)
    ? parent.declarations[0] === node
    : ts.isVariableDeclaration(parent) || ts.isPrefixUnaryExpression(parent) || ts.isAwaitExpression(parent)
      || ts.isParenthesizedExpression(parent) || ts.isAsExpression(parent) || ts.isNonNullExpression(parent)
      || ts.isPropertyAccessExpression(parent);
  return isFirst ? statementLedBy(parent) : undefined;
}
