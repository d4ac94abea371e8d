import { medians, Scratch, START_UP_FLOOR, STOPWATCH, tracelock } from "./harness.ts";
import { ratioRow, type Row, type Settings } from "./row.ts";

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** 30 test files of five tests, each of which loads all of 60 modules. */
export function smallFiles({ rounds }: Settings): Row[] {
  const module = (m: number): string =>
    range(8).map((f) =>
      `export function f${m}_${f}(x: number): number {\n  if (x < 0) throw new RangeError("negative");\n  return ${
        f > 0 ? `f${m}_${f - 1}(x)` : "x"
      } + 1;\n}\n`
    ).join("");
  const test = (t: number): string =>
    `import * as app from "./src/mod.ts";\n${
      range(5).map((i) => `Deno.test("test ${i}", () => { app.f${t + i}_7(${i}); });\n`).join("")
    }`;
  using scratch = new Scratch({
    ...Object.fromEntries(range(60).map((m) => [`src/m${m}.ts`, module(m)])),
    "src/mod.ts": range(60).map((m) => `export * from "./m${m}.ts";\n`).join(""),
    ...Object.fromEntries(range(30).map((t) => [`t${t}_test.ts`, test(t)])),
  });
  scratch.record({ preload: tracelock() });
  const { floor, warm } = medians(rounds, {
    floor: () => scratch.test({ preload: START_UP_FLOOR }),
    warm: () => scratch.test({ preload: tracelock() }),
  });
  return [
    ratioRow(
      "30 small test files over 60 modules, warm",
      1.15,
      "the start-up floor",
      warm.wallMs,
      floor.wallMs,
      "ms",
    ),
  ];
}

export function oneLargeFile({ rounds }: Settings): Row[] {
  const tests = (count: number): string =>
    `import { work } from "./work.js";${STOPWATCH}\n${
      range(count).map((i) => `Deno.test("test ${i}", () => { work(${i % 7}); });\n`).join("")
    }`;
  using scratch = new Scratch({
    "work.js": "function leaf() {} export function work(n) { while (n-- > 0) leaf(); }",
    "few_test.js": tests(1000),
    "many_test.js": tests(10_000),
  });
  scratch.record({ preload: tracelock() });
  const { few, many } = medians(rounds, {
    few: () => scratch.test({ preload: tracelock(), args: ["few_test.js"] }),
    many: () => scratch.test({ preload: tracelock(), args: ["many_test.js"] }),
  });
  return [ratioRow("10,000 tests in one file", 12, "1,000 tests", many.testsMs, few.testsMs, "ms")];
}
