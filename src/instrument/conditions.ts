// An exact version, since snapshots hold what it prints.
import { generate, GENERATOR } from "npm:astring@1.9.0";
import { descend, type Node } from "./ast.ts";

interface Writer {
  write(code: string): void;
}

const LONGEST_CONDITION = 72;

// Printing from the tree gives one text whatever the formatter and the transpiler did.
const generator = {
  ...GENERATOR,
  Literal(node: Extract<Node, { type: "Literal" }>, state: Writer): void {
    const isText = typeof node.value === "string";
    state.write(
      isText ? JSON.stringify(node.value) : node.regex || node.bigint ? node.raw! : `${node.value}`,
    );
  },
};

const DEEPEST_PRINT = 200;

/** astring recurses, so what lies too deep is left as a hole, to be printed in a round of its own. */
function print(root: Node): string {
  let text = "";
  descend<Node | string>([root], (item) => {
    if (typeof item === "string") {
      text += item;
      return [];
    }
    const pieces = generate(item, { generator: shallowGenerator, indent: "", lineEnd: " " }).split(HOLE);
    const nodes = holes.splice(0);
    return pieces.flatMap((piece, index) => index < nodes.length ? [piece, nodes[index]!] : [piece]);
  });
  return text;
}

/** Half a character, which no text that was read from a file can have. */
const HOLE = "\0\ud800\0";
const holes: Node[] = [];
let depth = 0;
const shallowGenerator = Object.fromEntries(
  Object.entries(generator).map((
    [type, write],
  ) => [type, function(this: unknown, node: Node, state: Writer): void {
    if (depth >= DEEPEST_PRINT && type === node.type) {
      holes.push(node);
      return state.write(HOLE);
    }
    depth++;
    try {
      Reflect.apply(write, this, [node, state]);
    } finally {
      depth--;
    }
  }]),
) as typeof generator;

export function conditionText(condition: Node, asWritten: (code: string) => string): string {
  const text = asWritten(print(condition)).replace(/\s+/g, " ")
    .toWellFormed();
  const characters = [...text];
  return characters.length > LONGEST_CONDITION ? `${characters.slice(0, LONGEST_CONDITION).join("")}…` : text;
}
