// V8 reports only the blocks whose count differs from their surroundings, and ours are among them. So what
// there is to cover comes from the syntax tree of the code without probes, and V8 only says how often it ran.

import {
  childPaths,
  descend,
  type FunctionNode,
  isFunction,
  type Node,
  type Path,
  receivingCall,
} from "../instrument/ast.ts";
import type { NameFunction } from "../instrument/names.ts";
import { defaultNamer } from "../instrument/names/namer.ts";
import { parseModuleOrScript } from "../instrument/parser.ts";
import type { FileCoverage } from "../report/report.ts";
import type { ScriptCounts } from "./counts.ts";
import { withoutIgnored } from "./directives.ts";
import { hitsByNode } from "./node_hits.ts";
import { ProbedText } from "./probed_text.ts";

/** What ran of each source of one module. A result's `file` is the source as the module's source map names it. */
export function moduleCoverage(code: string, counts: ScriptCounts, file: string): FileCoverage[] {
  const text = new ProbedText(code);
  const program = parseModuleOrScript(text.plain);
  const byOffset = counts.byOffset(code.length);
  const hits = hitsByNode(program, (offset) => byOffset[text.countedOffset(offset)]!);
  const survey = new Survey(text, hits, defaultNamer(program, file, { file }));
  survey.visit({ node: program, parent: undefined });
  return text.sources.map(({ name, text }, index) => {
    const { lines, functions, branches } = survey.found[index]!;
    return withoutIgnored({
      file: name,
      lines: [...lines].map(([line, { hits }]) => ({ line, hits })),
      functions: [...functions].map(([name, rest]) => ({ name, ...rest })),
      branches,
    }, text);
  });
}

interface Found {
  /** By line, the first node on it. */
  lines: Map<number, { start: number; hits: number }>;
  /** By name, which is all that tells functions apart in a report. */
  functions: Map<string, { line: number; hits: number }>;
  branches: FileCoverage["branches"];
}

class Survey {
  /** For each source. */
  readonly found: Found[];

  constructor(
    readonly text: ProbedText,
    readonly hits: Map<Node, number>,
    readonly nameFunction: NameFunction,
  ) {
    this.found = text.sources.map(() => ({ lines: new Map(), functions: new Map(), branches: [] }));
  }

  visit(program: Path): void {
    // Each comes with the nearest named function around it.
    descend<[Path, string | undefined]>(
      childPaths(program).map((path) => [path, undefined]),
      ([path, outer]) => {
        const { node, parent } = path;
        this.#addLine(node);
        if (!isNamespaceArgument(path)) this.#addBranching(node);
        const owner = isFunction(node) ? this.#addFunction({ node, parent }, outer) : outer;
        return childPaths(path).map((child) => [child, owner]);
      },
    );
  }

  /** A line counts as often as its start ran. What may be skipped further along it is a branch. */
  #addLine(node: Node): void {
    const place = this.text.placeOf(node);
    if (!place) return;
    const { lines } = this.found[place.source]!;
    const { start } = node;
    if (start < (lines.get(place.line)?.start ?? Infinity)) {
      lines.set(place.line, { start, hits: this.#hitsOf(node) });
    }
  }

  /** Returns the owner of the code inside it. */
  #addFunction(path: Path<FunctionNode>, owner: string | undefined): string | undefined {
    const { node } = path;
    const holder = path.parent!.node;
    const isMethod = holder.type === "MethodDefinition"
      || holder.type === "Property" && (holder.method || holder.kind !== "init");
    const place = this.text.placeOf(isMethod ? holder : node);
    // One that is called on the spot, as an enum or a namespace becomes, is only a block of its surroundings.
    if (!place || holder.type === "CallExpression" && holder.callee === node) return owner;
    const { lines, functions } = this.found[place.source]!;
    const { name, anonymous } = this.nameFunction(path, owner);
    const hits = this.#hitsOf(node.body);
    let unique = name;
    for (let twin = 2; functions.has(unique); twin++) unique = `${name} [${twin}]`;
    functions.set(unique, { line: place.line, hits });
    // A declaration does nothing where it stands, so its line tells of the calls.
    if (isMethod || node.type === "FunctionDeclaration") lines.set(place.line, { start: 0, hits });
    return anonymous ? owner : name;
  }

  #addBranching(node: Node): void {
    const arms = this.#hitsOfArms(node);
    const place = arms && this.text.placeOf(node.type === "LogicalExpression" ? node.right : node);
    if (!place) return;
    const { branches } = this.found[place.source]!;
    const block = (branches.at(-1)?.block ?? -1) + 1;
    for (const [arm, hits] of arms.entries()) branches.push({ line: place.line, block, arm, hits });
  }

  /** How often each way through a branching was taken. Undefined for any other node. */
  #hitsOfArms(node: Node): number[] | undefined {
    const bypassing = (arm: Node): number => this.#hitsOf(node) - this.#hitsOf(arm);
    switch (node.type) {
      case "IfStatement":
      case "ConditionalExpression":
        return [
          this.#hitsOf(node.consequent),
          node.alternate ? this.#hitsOf(node.alternate) : bypassing(node.consequent),
        ];
      case "LogicalExpression":
        return [this.#hitsOf(node.right), bypassing(node.right)];
      case "SwitchStatement":
        return node.cases.map((arm) => this.#hitsOf(arm));
      default:
        return undefined;
    }
  }

  #hitsOf(node: Node): number {
    return this.hits.get(node)!;
  }
}

/** The `Name || (Name = {})` that TypeScript passes to the function that it makes of a namespace. */
function isNamespaceArgument(path: Path): boolean {
  const { node } = path;
  return node.type === "LogicalExpression" && node.right.type === "AssignmentExpression"
    && isFunction(receivingCall(path)?.callee);
}
