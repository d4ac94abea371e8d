// V8 reports only the blocks whose count differs from their surroundings, and ours are among them. So what
// there is to cover comes from the syntax tree of the code without probes, and V8 only says how often it ran.

import { parse, type Program, type Token } from "npm:acorn@^8.19.2";
import type { FileCoverage } from "../harness/reporter.ts";
import { childrenOf, type FunctionNode, isFunction, type Node, type Path } from "../instrument/ast.ts";
import { nameFunction } from "../instrument/names.ts";
import type { ScriptCounts } from "./counts.ts";
import { ProbedText } from "./probed_text.ts";

/** A line that holds only these is no code. */
const PUNCTUATION = /^[)\]};,]$/;

/** What ran of each source of one module. `file` is the source as the module's source map names it. */
export function moduleCoverage(code: string, counts: ScriptCounts): FileCoverage[] {
  const text = new ProbedText(code);
  const hitsByOffset = counts.byOffset(code.length);
  const hitsAt = (offset: number): number => hitsByOffset[text.probedOffset(offset)]!;
  const { program, tokens } = parseModuleOrScript(text.plain);
  const files = text.sources.map((file): FileCoverage => ({ file, lines: [], functions: [], branches: [] }));
  const lines = files.map(() => new Map<number, number>());

  for (const token of tokens) {
    const place = PUNCTUATION.test(token.type.label) ? undefined : text.placeOf(token);
    if (place && !lines[place.source]!.has(place.line)) {
      lines[place.source]!.set(place.line, hitsAt(token.start));
    }
  }

  const addFunction = (path: Path<FunctionNode>, owner: string | undefined): string | undefined => {
    const { node, parent } = path;
    const isMethod = parent!.node.type === "MethodDefinition"
      || "method" in parent!.node && parent!.node.method;
    const place = text.placeOf(isMethod ? parent!.node : node);
    if (!place) return owner;
    const { name, anonymous } = nameFunction(path, owner);
    const hits = hitsAt(node.body.start);
    files[place.source]!.functions.push({ name, line: place.line, hits });
    // A declaration does nothing where it stands, so its line tells of the calls.
    if (isMethod || node.type === "FunctionDeclaration") lines[place.source]!.set(place.line, hits);
    return anonymous ? owner : name;
  };

  const addBranching = (node: Node): void => {
    const arms = armHits(node, ({ start }) => hitsAt(start));
    const place = arms && text.placeOf(node);
    if (!place) return;
    const { branches } = files[place.source]!;
    const block = (branches.at(-1)?.block ?? -1) + 1;
    branches.push(...arms.map((hits, arm) => ({ line: place.line, block, arm, hits })));
  };

  const visit = (path: Path, owner: string | undefined): void => {
    const { node, parent } = path;
    if (isFunction(node)) owner = addFunction({ node, parent }, owner);
    else addBranching(node);
    for (const child of childrenOf(node)) visit({ node: child, parent: path }, owner);
  };
  visit({ node: program, parent: undefined }, undefined);

  return files.map((file, source) => ({
    ...file,
    lines: [...lines[source]!].map(([line, hits]) => ({ line, hits })),
  }));
}

/** How often each way through a branching was taken. Undefined for any other node. */
function armHits(node: Node, hitsOf: (node: Node) => number): number[] | undefined {
  const bypassing = (arm: Node): number => Math.max(0, hitsOf(node) - hitsOf(arm));
  switch (node.type) {
    case "IfStatement":
    case "ConditionalExpression":
      return [hitsOf(node.consequent), node.alternate ? hitsOf(node.alternate) : bypassing(node.consequent)];
    case "LogicalExpression":
      return [hitsOf(node.right), bypassing(node.right)];
    case "SwitchStatement":
      return node.cases.map(hitsOf);
    default:
      return undefined;
  }
}

function parseModuleOrScript(code: string): { program: Program; tokens: Token[] } {
  const parseAs = (sourceType: "module" | "commonjs") => {
    const tokens: Token[] = [];
    return { program: parse(code, { ecmaVersion: "latest", sourceType, onToken: tokens }), tokens };
  };
  try {
    return parseAs("module");
  } catch {
    return parseAs("commonjs");
  }
}
