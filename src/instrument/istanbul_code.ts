// Istanbul counts statements with statements of its own, and adds the braces and the `else` that those need. With all
// that out of the tree it gets no probes, and a flow is the same with coverage and without. The code keeps counting.

import { type acorn, lastName, type Node } from "./ast.ts";
import { rewrite } from "./rewrite.ts";
import type { SourcePositions } from "./source_map.ts";

const COVERAGE = /^cov_[a-z\d]+$/;

/** Returns the code to put the probes into, which is as long as `positions.code`. */
export function removeCounters(program: acorn.Program, positions: SourcePositions): string {
  const table = program.body.find((node) =>
    node.type === "FunctionDeclaration" && COVERAGE.test(node.id.name)
    && positions.code.slice(node.start, node.end).includes("_coverageSchema")
  ) as acorn.FunctionDeclaration | undefined;
  if (!table) return positions.code;
  const counts = (node: Node): boolean => countsIn(table.id.name, node);
  const characters = positions.code.split("");

  const restored = (node: Node): Node => {
    if (node.type === "SequenceExpression" && counts(node.expressions[0]!)) {
      const [, ...rest] = node.expressions;
      return rest.length === 1 ? restored(rest[0]!) : { ...node, start: rest[0]!.start, expressions: rest };
    }
    if (node.type === "ArrowFunctionExpression" && node.body.type === "BlockStatement") {
      const [result, ...more] = node.body.body.filter((statement) => !counts(statement));
      const isMadeUp = result?.type === "ReturnStatement" && result.argument && more.length === 0
        && !/^return\b/.test(positions.writtenAt(result.start, true));
      if (!isMadeUp) return node;
      spellAsExpression(node.body, result, characters);
      return Object.assign(node, { body: result.argument!, expression: true });
    }
    const holder = node as { [key in "consequent" | "alternate" | "body"]?: Node | null };
    for (const key of HOLDS_STATEMENT.test(node.type) ? ["consequent", "alternate", "body"] as const : []) {
      const block = holder[key];
      if (block?.type !== "BlockStatement" || positions.writtenAt(block.start, true).startsWith("{")) {
        continue;
      }
      const own = block.body.filter((statement) => !counts(statement));
      if (own.length === 1 || own.length === 0 && key === "alternate") holder[key] = own[0] ?? null;
    }
    return node;
  };
  const isIstanbuls = (node: Node): boolean =>
    node === table || node.type === "ExpressionStatement" && counts(node);
  rewrite(program, (node) => isIstanbuls(node) ? undefined : restored(node));
  return characters.join("");
}

const HOLDS_STATEMENT = /^(?:If|For|ForIn|ForOf|While|DoWhile|Labeled)Statement$/;

/** Whether a node is `cov_1().s[0]++` or the like, alone or as a statement. */
function countsIn(table: string, node: Node): boolean {
  if (node.type === "ExpressionStatement") node = node.expression;
  if (node.type === "UpdateExpression") node = node.argument;
  while (node.type === "MemberExpression") node = node.object;
  return node.type === "CallExpression" && lastName(node.callee) === table;
}

/** Turns `{count;return x;}` into `(count,       x )`, since the probes of such an arrow go around its body. */
function spellAsExpression(block: acorn.BlockStatement, result: Node, characters: string[]): void {
  for (const statement of block.body) {
    if (characters[statement.end - 1] === ";") {
      characters[statement.end - 1] = statement === result ? " " : ",";
    }
  }
  characters.fill(" ", result.start, result.start + "return".length);
  characters[block.start] = "(";
  characters[block.end - 1] = ")";
}
