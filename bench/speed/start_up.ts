// Whole runs of suites, where what each test file loads decides the time.

import { rmSync } from "node:fs";
import { locateLibraries } from "../../scripts/libraries/locate.mjs";
import { CHECKOUT, type Edition, npmPackage } from "./editions.ts";
import { START_UP_FLOOR } from "./floors.ts";
import { ratioRow, type Row } from "./row.ts";
import { inTurns, type Sample, type Settings } from "./samples.ts";
import { Scratch } from "./scratch.ts";
import { copyOf } from "./std.ts";

const STD_SUITES = ["yaml", "toml", "csv", "semver"];
const LIBRARIES = "axios drizzle-orm express fastify ioredis knex kysely mysql2 pg zod".split(" ");

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** 12 test files of five tests, each of which loads all of 60 modules. */
function smallProject(): Scratch {
  const module = (m: number): string =>
    range(8).map((f) => `export function f${m}_${f}(x: number): number {
        if (x < 0) throw new RangeError("negative");
        return ${f > 0 ? `f${m}_${f - 1}(x)` : "x"} + 1;
      }\n`).join("");
  const test = (t: number): string =>
    `import * as app from "./src/mod.ts";\n`
    + range(5).map((i) => `Deno.test("test ${i}", () => { app.f${t + i}_7(${i}); });\n`).join("");
  return new Scratch({
    ...Object.fromEntries(range(60).map((m) => [`src/m${m}.ts`, module(m)])),
    "src/mod.ts": range(60).map((m) => `export * from "./m${m}.ts";\n`).join(""),
    ...Object.fromEntries(range(12).map((t) => [`t${t}_test.ts`, test(t)])),
  });
}

/** A way to run a suite under tracelock. */
interface Variant {
  measure: string;
  prepare(edition: Edition): () => Sample;
}

/** Rows for each variant in each edition, against the suite untraced and on the floor. */
async function measure(
  scratch: Scratch,
  args: string[],
  settings: Settings,
  variants: Variant[],
): Promise<Row[]> {
  const editions = [await npmPackage(), CHECKOUT];
  const traced = variants.flatMap(({ measure, prepare }) =>
    editions.map((edition): [string, () => Sample] => [
      `${measure}, from ${edition.name}`,
      prepare(edition),
    ])
  );
  const onFloor = scratch.denoTest(scratch.preload(START_UP_FLOOR), ...args);
  const { plain, floor, ...others } = inTurns<string>(settings, {
    plain: () => scratch.sample(scratch.denoTest(undefined, ...args)),
    floor: () => scratch.sample(onFloor),
    ...Object.fromEntries(traced),
  });
  const bases = { untraced: plain!.whole / 1000, "the floor": floor!.whole / 1000 };
  return Object.entries(others).map(([name, { whole }]) => ratioRow(name, whole / 1000, "s", bases));
}

function warm(scratch: Scratch, name: string, args: string[], ...expected: string[]): Variant {
  return {
    measure: name,
    prepare(edition) {
      const run = scratch.record(scratch.denoTest(scratch.config(edition), ...args), ...expected);
      return () => scratch.sample(run);
    },
  };
}

/** It checks the snapshots that a warm variant has recorded. */
function cold(scratch: Scratch, args: string[]): Variant {
  return {
    measure: "The same with a cold cache",
    prepare(edition) {
      const run = scratch.denoTest(scratch.config(edition), ...args);
      return () => {
        rmSync(run.env!.TRACELOCK_CACHE!, { recursive: true, force: true });
        return scratch.sample(run);
      };
    },
  };
}

export async function smallFiles(settings: Settings): Promise<Row[]> {
  using scratch = smallProject();
  const name = "12 small test files over 60 modules, with `all`";
  return await measure(scratch, [], settings, [warm(scratch, name, [], "f11_0"), cold(scratch, [])]);
}

export async function untracedFiles(settings: Settings): Promise<Row[]> {
  using scratch = smallProject();
  return await measure(scratch, [], settings, [{
    measure: "12 small test files with no traced test",
    prepare(edition) {
      // A file that is not measured shows that the preload traces where it is asked to.
      const preload = scratch.config(edition, "{}");
      scratch.write({
        "canary.ts": `import { traced } from "${edition.specifier}";
          import * as app from "./src/mod.ts";
          Deno.test("canary", traced(() => { app.f0_1(0); }));`,
      });
      scratch.record(scratch.denoTest(preload, "canary.ts"), "f0_0");
      return () => scratch.sample(scratch.denoTest(preload));
    },
  }]);
}

export async function suites(settings: Settings): Promise<Row[]> {
  if (!settings.std) return [];
  using scratch = copyOf(settings.std);
  const name = `std's suites for ${STD_SUITES.join(", ")}, with \`all\``;
  const expected = STD_SUITES.map((suite) => `${suite}/parse.ts`);
  return await measure(scratch, STD_SUITES, settings, [warm(scratch, name, STD_SUITES, ...expected)]);
}

export async function libraries(settings: Settings): Promise<Row[]> {
  using scratch = new Scratch({
    "app.js": `${LIBRARIES.map((name, i) => `import * as library${i} from "${name}";`).join("\n")}
      export function countExports() {
        return [${LIBRARIES.map((_, i) => `library${i}`)}].flatMap(Object.keys).length;
      }`,
    "app_test.js": `import { countExports } from "./app.js"; Deno.test("counts", () => { countExports(); });`,
  });
  // First, since npm removes what its manifest does not name.
  (await npmPackage()).install(scratch);
  scratch.link(locateLibraries());
  return await measure(scratch, [], { ...settings, clock: "cpu" }, [
    warm(scratch, "A test file that imports ten large libraries, in CPU time", [], "countExports"),
  ]);
}
