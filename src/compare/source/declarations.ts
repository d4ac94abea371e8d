// Which names a module, a function or a block declares.

import {
  type acorn,
  boundNames,
  isFunction,
  lastName,
  type Node,
  walkOwnCode,
} from "../../instrument/ast.ts";

export type Declaration =
  /** `value` is the function, the class or the initialiser that a plain name is given. */
  | { kind: "variable"; node: Node; value: Node | undefined }
  /** `name` is `default`, the name of an export, or `*` for the whole module. */
  | { kind: "import"; specifier: string; name: string };

const known = new WeakMap<Node, Map<string, Declaration>>();

export function declarationsIn(scope: Node): ReadonlyMap<string, Declaration> {
  let declarations = known.get(scope);
  if (!declarations) {
    declarations = new Map([...hoistedTo(scope), ...partsOf(scope).flatMap(declaredBy)]);
    known.set(scope, declarations);
  }
  return declarations;
}

/** A statement less its `export`. */
export function unexported(statement: Node): Node {
  const isExport = statement.type === "ExportNamedDeclaration"
    || statement.type === "ExportDefaultDeclaration";
  return isExport && statement.declaration || statement;
}

/** The specifier in `require("…")`. */
export function requiredBy(node: Node | null | undefined): string | undefined {
  if (
    node?.type !== "CallExpression" || node.callee.type !== "Identifier" || node.callee.name !== "require"
  ) {
    return undefined;
  }
  const [specifier] = node.arguments;
  return specifier?.type === "Literal" ? String(specifier.value) : undefined;
}

/** The name in an import or an export, which may be written as a string. */
export function exportName(node: acorn.Identifier | acorn.Literal): string {
  return node.type === "Literal" ? String(node.value) : node.name;
}

type Entry = [name: string, declaration: Declaration];

/** The parameters and `var`s of a function or a module, and a caught error. */
function hoistedTo(scope: Node): Entry[] {
  if (scope.type === "CatchClause") return variablesIn(scope.param);
  if (scope.type !== "Program" && !isFunction(scope)) return [];
  const entries = isFunction(scope) ? scope.params.flatMap(variablesIn) : [];
  walkOwnCode(scope, (node) => {
    if (node.type === "VariableDeclaration" && node.kind === "var") {
      entries.push(...node.declarations.flatMap(({ id }) => variablesIn(id)));
    }
  });
  return entries;
}

function partsOf(scope: Node): Node[] {
  const isLexical = (node: Node | null | undefined): node is Node =>
    !!node && !(node.type === "VariableDeclaration" && node.kind === "var");
  switch (scope.type) {
    case "Program":
      return scope.body.map(unexported);
    case "BlockStatement":
    case "StaticBlock":
      return scope.body.filter(isLexical);
    case "SwitchStatement":
      return scope.cases.flatMap(({ consequent }) => consequent).filter(isLexical);
    case "ForStatement":
      return isLexical(scope.init) ? [scope.init] : [];
    case "ForInStatement":
    case "ForOfStatement":
      return [scope.left].filter(isLexical);
    default:
      return [];
  }
}

export function declaredBy(statement: Node): Entry[] {
  if (statement.type === "VariableDeclaration") return statement.declarations.flatMap(declaredByVariable);
  if (statement.type === "ImportDeclaration") {
    const specifier = String(statement.source.value);
    return statement.specifiers.map((item) => {
      const whole = item.type === "ImportDefaultSpecifier" ? "default" : "*";
      const name = item.type === "ImportSpecifier" ? exportName(item.imported) : whole;
      return [item.local.name, { kind: "import", specifier, name }];
    });
  }
  // A function, a class, or TypeScript's enum or namespace.
  const id = statement.type.endsWith("Declaration") && "id" in statement && statement.id;
  return id ? [[lastName(id), { kind: "variable", node: id, value: statement }]] : [];
}

function declaredByVariable({ id, init }: acorn.VariableDeclarator): Entry[] {
  const specifier = requiredBy(init);
  if (id.type === "Identifier") {
    return [[
      id.name,
      specifier
        ? { kind: "import", specifier, name: "*" }
        : { kind: "variable", node: id, value: init ?? undefined },
    ]];
  }
  if (!specifier || id.type !== "ObjectPattern") return variablesIn(id);
  return id.properties.flatMap((property): Entry[] =>
    property.type === "Property" && !property.computed && property.value.type === "Identifier"
      ? [[property.value.name, { kind: "import", specifier, name: lastName(property.key) }]]
      : variablesIn(property)
  );
}

function variablesIn(pattern: Node | null | undefined): Entry[] {
  return boundNames(pattern).map((name) => [name, { kind: "variable", node: pattern!, value: undefined }]);
}
