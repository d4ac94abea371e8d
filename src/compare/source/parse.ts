// Parses a source file as the user wrote it, and takes the types out. What is left is the tree of the JavaScript that
// runs, with its positions in the original text.

import { tsPlugin } from "npm:@sveltejs/acorn-typescript@^1.0.13";
import { Parser, type Program } from "npm:acorn@^8.19.2";
import type { acorn, Node } from "../../instrument/ast.ts";
import { rewrite } from "../../instrument/rewrite.ts";

export const SCRIPT_FILE = /(?<!\.d)\.(?:[cm]?[jt]s|[jt]sx)$/;

const TYPE_DECLARATION =
  /^TS(?:InterfaceDeclaration|TypeAliasDeclaration|Declare(?:Function|Method)|IndexSignature)$/;
const TYPE_CAST = /^TS(?:(?:As|Satisfies|NonNull|Instantiation)Expression|TypeAssertion)$/;
const TYPE_FIELDS = [
  "typeAnnotation",
  "returnType",
  "typeParameters",
  "typeArguments",
  "superTypeParameters",
  "superTypeArguments",
  "implements",
];

/** What the TypeScript plugin adds to acorn's nodes. */
interface TypedNode {
  type: string;
  name?: string;
  declare?: boolean;
  abstract?: boolean;
  importKind?: string;
  exportKind?: string;
  decorators?: unknown[];
  declaration?: TypedNode | null;
  value?: TypedNode | null;
  expression?: Node;
  parameter?: Node;
}

/** Throws a SyntaxError. */
export function parseSource(file: string, text: string): Program {
  // In a .ts file, `<T>value` is a cast.
  const parser = Parser.extend(tsPlugin({ jsx: !/\.[cm]?ts$/.test(file) }));
  const parseAs = (sourceType: "module" | "commonjs"): Program =>
    parser.parse(text, { ecmaVersion: "latest", sourceType, locations: true, checkPrivateFields: false });
  let program: Program;
  try {
    program = parseAs("module");
  } catch (error) {
    try {
      program = parseAs("commonjs");
    } catch {
      throw error;
    }
  }
  rewrite(program, withoutTypes);
  return program;
}

function withoutTypes(node: Node, isListed: boolean): Node | undefined {
  const typed = node as TypedNode;
  if (isListed && (isOnlyType(typed) || node.type === "EmptyStatement")) return undefined;
  if (TYPE_CAST.test(typed.type)) return withoutTypes(typed.expression!, false);
  for (const field of TYPE_FIELDS) Reflect.deleteProperty(node, field);
  if (node.type === "MethodDefinition" && node.kind === "constructor") assignParameterProperties(node.value);
  return node;
}

function isOnlyType(node: TypedNode): boolean {
  if (node.declare || node.importKind === "type" || node.exportKind === "type") return true;
  switch (node.type) {
    case "Identifier":
      return node.name === "this";
    case "PropertyDefinition":
      return !node.value && !node.decorators?.length;
    case "MethodDefinition":
      return isOnlyType(node.value!);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return !!node.declaration && isOnlyType(node.declaration);
    default:
      return TYPE_DECLARATION.test(node.type);
  }
}

/** Turns `constructor(readonly db) {}` into `constructor(db) { this.db = db; }`. */
function assignParameterProperties({ params, body }: acorn.FunctionExpression): void {
  const assignments = params.flatMap((param, index) => {
    const { parameter } = param as TypedNode;
    if (!parameter) return [];
    params[index] = parameter as acorn.Pattern;
    return assignmentToThis(
      (parameter.type === "AssignmentPattern" ? parameter.left : parameter) as acorn.Identifier,
    );
  });
  const superCall = body.body.findIndex((statement) =>
    statement.type === "ExpressionStatement" && statement.expression.type === "CallExpression"
    && statement.expression.callee.type === "Super"
  );
  body.body.splice(superCall + 1, 0, ...assignments);
}

function assignmentToThis(name: acorn.Identifier): acorn.ExpressionStatement {
  const place = { start: name.start, end: name.end, loc: name.loc ?? null };
  const left: acorn.MemberExpression = {
    type: "MemberExpression",
    object: { type: "ThisExpression", ...place },
    property: name,
    computed: false,
    optional: false,
    ...place,
  };
  return {
    type: "ExpressionStatement",
    expression: { type: "AssignmentExpression", operator: "=", left, right: name, ...place },
    ...place,
  };
}
