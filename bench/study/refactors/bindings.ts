import ts from "typescript";
import { isFunction, nodesOf } from "../syntax.ts";

/** What each name in one file stands for. */
export class Bindings {
  readonly #checker: ts.TypeChecker;
  readonly #uses: Map<ts.Symbol | undefined, ts.MemberName[]>;

  static readonly #known = new WeakMap<ts.SourceFile, Bindings>();

  static of(source: ts.SourceFile): Bindings {
    if (!this.#known.has(source)) this.#known.set(source, new Bindings(source));
    return this.#known.get(source)!;
  }

  private constructor(readonly source: ts.SourceFile) {
    const options = {
      allowJs: true,
      noLib: true,
      noResolve: true,
      types: [],
      target: ts.ScriptTarget.Latest,
    };
    const host = { ...ts.createCompilerHost(options), getSourceFile: () => source };
    this.#checker = ts.createProgram([source.fileName], options, host).getTypeChecker();
    this.#uses = Map.groupBy(nodesOf(source).filter(ts.isMemberName), (name) => this.symbolOf(name));
  }

  symbolOf(name: ts.MemberName): ts.Symbol | undefined {
    const { parent } = name;
    if (ts.isShorthandPropertyAssignment(parent) && parent.name === name) {
      return this.#checker.getShorthandAssignmentValueSymbol(parent);
    }
    if (ts.isExportSpecifier(parent)) return this.#checker.getExportSpecifierLocalTargetSymbol(parent);
    // A parameter property is two symbols, and this finds the parameter.
    if (ts.isParameter(parent) && parent.name === name) return this.visibleAt(name, name.text);
    const symbol = this.#checker.getSymbolAtLocation(name) ?? this.#memberNamed(name);
    // A generic class has a copy of each member for each of its instantiations.
    return symbol && this.#checker.getRootSymbols(symbol)[0];
  }

  /** Where an object's type is not known, its member is taken for that of the class around it. */
  #memberNamed(name: ts.MemberName): ts.Symbol | undefined {
    if (!ts.isPropertyAccessExpression(name.parent) || name.parent.name !== name) return undefined;
    const member = ts.findAncestor(name, ts.isClassLike)?.members.find((own) =>
      own.name?.getText() === name.text
    );
    return member && this.#checker.getSymbolAtLocation(member.name!);
  }

  visibleAt(place: ts.Node, name: string): ts.Symbol | undefined {
    return this.#checker.resolveName(name, place, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
  }

  /** Every mention, with the declaration's own. */
  usesOf(symbol: ts.Symbol | undefined): ts.MemberName[] {
    return symbol && this.#uses.get(symbol) || [];
  }

  isReassigned(symbol: ts.Symbol | undefined): boolean {
    return this.usesOf(symbol).some(isAssigned);
  }

  /** A name that the file does not have yet. */
  freshName(wanted: string): string {
    return this.source.text.includes(wanted) ? this.freshName(`${wanted}2`) : wanted;
  }
}

/** The names of variables that some code declares, reads or writes. */
export function variablesIn(node: ts.Node): ts.Identifier[] {
  return nodesOf(node).filter(ts.isIdentifier).filter((name) => {
    const parent: ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node } = name.parent;
    if (parent.propertyName === name || parent.label === name) return false;
    const namesMember = ts.isPropertyAccessExpression(parent) || ts.isClassElement(parent)
      || ts.isObjectLiteralElement(parent) && !ts.isShorthandPropertyAssignment(parent);
    const isInType = ts.findAncestor(
      name,
      (node) => ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node),
    );
    return !(namesMember && parent.name === name) && !isInType;
  });
}

export function isAssigned(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken;
    return parent.left === node && kind >= ts.SyntaxKind.FirstAssignment
      && kind <= ts.SyntaxKind.LastAssignment;
  }
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(parent.operator);
  }
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  const mayBePattern = ts.isArrayLiteralExpression(parent) || ts.isObjectLiteralExpression(parent)
    || ts.isObjectLiteralElement(parent) || ts.isSpreadElement(parent) || ts.isParenthesizedExpression(parent)
    || ts.isNonNullExpression(parent) || ts.isAsExpression(parent);
  return mayBePattern && isAssigned(parent);
}

/** The function whose own code this is. */
export function ownerOf(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node.parent, (node) => isFunction(node) || ts.isClassElement(node));
}

/** The function or class member that `this` belongs to here. */
export function thisOwnerOf(node: ts.Node): ts.Node | undefined {
  const owner = ownerOf(node);
  return owner && ts.isArrowFunction(owner) ? thisOwnerOf(owner) : owner;
}

export function isInTry(node: ts.Node): boolean {
  const attempt = ts.findAncestor(node, ts.isTryStatement);
  return attempt !== undefined && ownerOf(attempt) === ownerOf(node);
}

export function hasModifier(node: ts.Node, flag: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;
}

/** Code that means something else in another function, whatever is passed to it. */
export function isTiedToItsFunction(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.SuperKeyword || ts.isMetaProperty(node) && node.name.text === "target"
    || ts.isIdentifier(node) && ["arguments", "eval"].includes(node.text)
    || ts.isVariableDeclarationList(node) && !/^(?:const|let)\b/.test(node.getText());
}

/** The text that puts `value` where a variable's name stands, which in `{ name }` has to keep the key. */
export function inPlaceOf(name: ts.MemberName, value: string): string {
  const { parent } = name;
  const isShorthand = ts.isShorthandPropertyAssignment(parent) && parent.name === name
    || ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent) && parent.name === name
      && !parent.propertyName && !parent.dotDotDotToken;
  return isShorthand && value !== name.text ? `${name.text}: ${value}` : value;
}
