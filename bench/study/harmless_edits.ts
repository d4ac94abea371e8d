import ts from "typescript";
import { insertion, type Site, type Sort, type Splice, swap } from "./edit.ts";
import { coin, shuffled } from "./seeded.ts";
import { type FunctionNode, isFunction, nodesOf, placeOf, probeOf, spanOf } from "./syntax.ts";

export function harmlessEditsOf(source: ts.SourceFile): Site[] {
  return nodesOf(source).filter(isFunction).flatMap((fn) => {
    const site = (sort: Sort, splices: Site["splices"]): Site => ({
      sort,
      ...placeOf(fn),
      probe: probeOf(fn),
      splices,
    });
    const locals = localsOf(fn);
    const peers = peersOf(fn);
    return [
      site("reformat", (seed) => reformat(source, seed)),
      site("comment", (seed) => comment(fn, seed)),
      ...locals.length > 0 ? [site("rename locals", () => rename(source, locals))] : [],
      ...peers.length > 0
        ? [
          site(
            "reorder declarations",
            (seed) => swap(spanOf(fn), spanOf(shuffled(peers, seed, probeOf)[0]!)),
          ),
        ]
        : [],
    ];
  });
}

/** Prints the whole file anew, in another style. */
function reformat(source: ts.SourceFile, seed: string): Splice[] {
  const { factory } = ts;
  const wants = (style: string): boolean => coin(`${seed} ${style}`);
  const [quotes, braces, parentheses] = ["quotes", "braces", "parentheses"].map(wants);
  const restyle = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, restyle, undefined);
    const { parent } = original;
    if (quotes && ts.isStringLiteral(node) && !ts.isJsxAttribute(parent)) {
      return factory.createStringLiteral(node.text, true);
    }
    const isBareArm = ts.isStatement(node) && ts.isIfStatement(parent) && !ts.isBlock(node)
      && !ts.isIfStatement(node);
    if (braces && isBareArm) return factory.createBlock([node], true);
    if (parentheses && ts.isBinaryExpression(node) && ts.isBinaryExpression(parent)) {
      return factory.createParenthesizedExpression(node);
    }
    return node;
  };
  const printer = ts.createPrinter({
    newLine: wants("CRLF") ? ts.NewLineKind.CarriageReturnLineFeed : ts.NewLineKind.LineFeed,
  });
  return [{ start: 0, end: source.text.length, by: printer.printFile(restyle(source) as ts.SourceFile) }];
}

/** Comments that look like code, on the function, its statements and its names. */
function comment(fn: FunctionNode, seed: string): Splice[] {
  const inner = nodesOf(fn.body).filter((node) => coin(`${seed} ${node.pos}`)).flatMap((node) => {
    if (ts.isIdentifier(node)) return [insertion(node.getStart(), " /* await naïve() 🙂 */ ")];
    return ts.isStatement(node) && ts.isBlock(node.parent)
      ? [insertion(node.getStart(), "// if (old) { retry(); }\n")]
      : [];
  });
  return [insertion(fn.getStart(), " /** Explained. */ "), ...inner];
}

/** Parameters and variables. One that is set to a function names that function, and such a rename is drift. */
function localsOf(fn: FunctionNode): ts.Identifier[] {
  return nodesOf(fn).filter(ts.isIdentifier).filter((name) => {
    const { parent } = name;
    if (!ts.isParameter(parent) && !ts.isVariableDeclaration(parent) && !ts.isBindingElement(parent)) {
      return false;
    }
    const { initializer } = parent;
    return parent.name === name && name.text !== "this"
      && !(initializer && (isFunction(initializer) || ts.isClassExpression(initializer)))
      && !ts.isParameterPropertyDeclaration(parent, parent.parent);
  });
}

function rename({ fileName, text }: ts.SourceFile, locals: ts.Identifier[]): Splice[] {
  const service = ts.createLanguageService({
    getCompilationSettings: () => ({
      allowJs: true,
      noLib: true,
      noResolve: true,
      target: ts.ScriptTarget.Latest,
    }),
    getScriptFileNames: () => [fileName],
    getScriptVersion: () => "",
    getScriptSnapshot: () => ts.ScriptSnapshot.fromString(text),
    getCurrentDirectory: () => "/",
    getDefaultLibFileName: () => "",
    fileExists: (path) => path === fileName,
    readFile: () => undefined,
  });
  // A `var` can be declared twice.
  const splices = new Map<number, Splice>();
  for (const local of locals) {
    const name = `renamed_${[...local.text].reverse().join("")}`;
    const uses = service.findRenameLocations(fileName, local.getStart(), false, false, {
      providePrefixAndSuffixTextForRename: true,
    });
    for (const { textSpan: { start, length }, prefixText = "", suffixText = "" } of uses ?? []) {
      splices.set(start, { start, end: start + length, by: prefixText + name + suffixText });
    }
  }
  return [...splices.values()];
}

/** The declarations that this one can trade places with: hoisted functions, or methods of one class. */
function peersOf(fn: FunctionNode): ts.Node[] {
  const siblings: ts.Node[] = [];
  fn.parent.forEachChild((node) => void siblings.push(node));
  const declarations = siblings.filter((node): node is ts.FunctionDeclaration | ts.MethodDeclaration =>
    ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node) && ts.isClassLike(node.parent)
  );
  // An overloaded function has to stay with its signatures.
  const movable: ts.Node[] = [...Map.groupBy(declarations, ({ name }) => name?.getText()).values()]
    .filter(({ length }) => length === 1).flat().filter(isFunction);
  return movable.includes(fn) ? movable.filter((peer) => peer !== fn) : [];
}
