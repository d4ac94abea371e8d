import { type acorn, boundNames, dottedName, type Node } from "./ast.ts";

const NOT_A_TEST = /^(?:describe|suite|before|after|mock|run)/;
const INTEROP = /^(?:__toESM|__import(?:Star|Default)|_interop\w+)$/;

/** The names under which a module knows the functions of `node:test` that declare tests. */
export function findNodeTestNames(program: acorn.Program): Set<string> {
  const names = new Set<string>();
  for (const statement of program.body) {
    if (statement.type === "ImportDeclaration") {
      const from = String(statement.source.value);
      for (const specifier of statement.specifiers) {
        const imported = specifier.type === "ImportSpecifier" ? dottedName(specifier.imported)[0]! : "";
        if (from === "node:test" && !NOT_A_TEST.test(imported)) names.add(specifier.local.name);
      }
    } else if (statement.type === "VariableDeclaration") {
      for (const { id, init } of statement.declarations) {
        if (!init || !requiresNodeTest(init)) continue;
        for (const name of boundNames(id)) if (!NOT_A_TEST.test(name)) names.add(name);
      }
    }
  }
  return names;
}

/** The last names of the calls that may be Node's `assert` or its `ok`. */
export function findAssertNames({ body }: acorn.Program): Set<string> {
  const imported = body.flatMap((statement) =>
    statement.type === "ImportDeclaration"
      && /^(?:node:)?assert(?:\/strict)?$/.test(`${statement.source.value}`)
      ? statement.specifiers.map(({ local }) => local.name)
      : []
  );
  return new Set(["assert", "ok", "strict", ...imported]);
}

function requiresNodeTest(node: Node): boolean {
  while (node.type === "MemberExpression") node = node.object;
  // Each transpiler has a helper that makes the result look like an ES module.
  if (node.type === "CallExpression" && INTEROP.test(dottedName(node.callee)[0]!)) {
    node = node.arguments[0] ?? node;
  }
  if (node.type !== "CallExpression" || dottedName(node.callee)[0] !== "require") return false;
  return node.arguments[0]?.type === "Literal" && node.arguments[0].value === "node:test";
}

/** Whether a callee such as `it`, `test.only` or `t.test` declares a test of `node:test`. */
export function declaresNodeTest(callee: string[], nodeTest: Set<string>): boolean {
  if (nodeTest.size === 0 || callee[0] === "Deno") return false;
  const rest = callee.slice(callee[1] === "default" ? 2 : 1).join(".");
  return rest === "test" || nodeTest.has(callee[0]!) && /^(?:(?:it|test)\.?)?(?:only|todo)?$/.test(rest);
}
