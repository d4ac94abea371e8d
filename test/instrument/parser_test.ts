import assert from "node:assert/strict";
import { parse } from "npm:acorn@^8.19.2";
import fc from "npm:fast-check@4.11.1";
import { parseModuleOrScript } from "../../src/instrument/parser.ts";

const OPERATORS = ["+", "*", "**", "<", "in", "===", "&&", "||", "??", "|", ",", "=", "+="];

const { statement } = fc.letrec((tie) => {
  const either = (leaf, ...forms) => fc.oneof({ maxDepth: 4, depthIdentifier: "all" }, leaf, ...forms);
  const form = (write, ...parts) => fc.tuple(...parts).map((parts) => write(...parts));
  const [e, s] = [tie("expression"), tie("statement")];
  return {
    expression: either(
      fc.constantFrom("a", "a.b", "[a]", "{ a }"),
      form((a, operator, b) => `${a} ${operator} ${b}`, e, fc.constantFrom(...OPERATORS), e),
      form((a, b, c) => `${a} ? ${b} : ${c}`, e, e, e),
      form((a) => `(${a})`, e),
      form((a) => `a => ${a}`, e),
    ),
    statement: fc.oneof(
      { maxDepth: 3 },
      form((a) => `x = ${a};`, e),
      form((a) => `for (x = ${a};;);`, e),
      form((a) => `if (a) ${a}`, s),
      form((a, b) => `if (a) ${a} else ${b}`, s, s),
    ),
  };
});

Deno.test("the parser's loops give the trees that acorn's recursion gives", () => {
  const examples = [["x = a ** b * c;"], ["x = (a ** b) + c;"], ["x = a ? b : c = d ? e : f;"]];
  fc.assert(
    fc.property(statement, (code) => {
      let expected;
      try {
        expected = parse(code, { ecmaVersion: "latest", sourceType: "module" });
      } catch {
        fc.pre(false);
      }
      assert.equal(JSON.stringify(parseModuleOrScript(code)), JSON.stringify(expected));
    }),
    { numRuns: 3000, examples },
  );
});
