// Whatever is called the same must do the same. Random programs get one random edit each, and both versions are run.

import fc from "fast-check";
import assert from "node:assert/strict";
import { differenceIn } from "./sources.ts";

const RUNS = Number(Deno.env.get("SOUNDNESS_RUNS") ?? 300);

/** A program is made from a list of numbers, so that changing one of them changes it a little. */
function programOf(numbers) {
  let at = 0;
  const pick = (...options) => {
    const option = options[(numbers[at++] ?? 0) % options.length];
    return typeof option === "function" ? option() : option;
  };
  const variable = () => pick("x", "y", "z");
  const value = (depth = 2) =>
    depth === 0 ? pick(variable, "0", "1", "box.n") : pick(
      variable,
      () => value(0),
      () => `ask(${value(depth - 1)})`,
      () => `(${value(depth - 1)} ${pick("+", "&&", "||", "??", "===", "!==")} ${value(depth - 1)})`,
      () => `(${value(depth - 1)} ? ${value(0)} : ${value(0)})`,
      () => `!${value(depth - 1)}`,
    );
  const block = (depth, jumps) => `{ ${statement(depth, jumps)} ${statement(depth, jumps)} }`;
  const statement = (depth, jumps) =>
    pick(
      () => `ask(${value()});`,
      () => `${pick(variable, variable, "box.n")} ${pick("=", "+=")} ${value()};`,
      () => `if (${value(1)}) ${pick(...jumps, () => `return ${value(0)};`, "return;", "throw 7;")}`,
      ";",
      ...depth === 0 ? [] : [
        () => `if (${value(1)}) ${block(depth - 1, jumps)} else ${block(depth - 1, jumps)}`,
        () => `for (const item of items) ${block(depth - 1, ["break;", "continue;"])}`,
        () => `items.${pick("forEach", "some", "every")}((${pick("item", "x")}) => ${block(depth - 1, [])});`,
        () => `try ${block(depth - 1, jumps)} ${pick("catch", "finally")} ${block(depth - 1, jumps)}`,
        () => `later(() => ${block(depth - 1, [])});`,
        () => {
          const name = `helper${at}`;
          const [parameter, body] = [variable(), block(depth - 1, [])];
          return `{ const ${name} = (${parameter}) => ${body}; ${pick("", "y = ", "return ")}${name}(${
            value(0)
          }); }`;
        },
      ],
    );
  return `function main(x, y, items, box, ask, later) { let z = 0; ${block(2, [])} return ${value(0)}; }`;
}

function behaviourOf(program) {
  const main = new Function(`return ${program}`)();
  return Array.from({ length: 60 }, (_, input) => {
    const [log, callbacks, box] = [[], [], { n: input % 2 }];
    const ask = (value) => {
      const answer = (log.push(value) * 7 + input) % 5;
      if (answer === 3) box.n++;
      if (answer === 4) throw 8;
      return [0, 1, undefined, 2][answer];
    };
    const attempt = (work) => {
      try {
        log.push(["result", work()]);
      } catch (error) {
        log.push(["error", error]);
      }
    };
    attempt(() =>
      main(
        input % 3,
        [0, 5, undefined, 1][input % 4],
        [0, 1, 2].slice(input % 7),
        box,
        ask,
        (f) => void callbacks.push(f),
      )
    );
    for (const callback of callbacks) attempt(callback);
    return [log, box];
  });
}

Deno.test("two programs that are called the same behave the same", () => {
  const verdicts = { same: 0, different: 0 };
  const numbers = fc.noBias(fc.array(fc.nat(419), { minLength: 120, maxLength: 120 }));
  fc.assert(
    fc.property(numbers, fc.nat(40), fc.nat(419), (numbers, place, number) => {
      const [before, after] = [numbers, numbers.with(place, number)].map(programOf);
      if (before === after) return;
      const isSame = differenceIn(before, after) === undefined;
      verdicts[isSame ? "same" : "different"]++;
      if (isSame) assert.deepEqual(behaviourOf(after), behaviourOf(before), `${before}\n${after}`);
    }),
    { numRuns: RUNS, seed: 1, endOnFailure: true },
  );
  assert.ok(verdicts.same > RUNS / 50 && verdicts.different > RUNS / 10, JSON.stringify(verdicts));
});
