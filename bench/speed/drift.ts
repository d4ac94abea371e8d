// How the commands grow with the number of drifted tests.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CHECKOUT } from "./editions.ts";
import { figure, ratio, type Row } from "./row.ts";
import { type Figures, inTurns, type Settings } from "./samples.ts";
import { type Run, Scratch } from "./scratch.ts";

const CLI = [Deno.execPath(), "run", "-A", fileURLToPath(new URL("../../cli.ts", import.meta.url))];
const GIT = "git -c user.name=bench -c user.email=bench@example.com -c commit.gpgsign=false";

/** The smallest size stands for what a command costs whatever the size. */
const SIZES = [100, 2000, 10_000] as const;

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** One file of tests. An edit gives them all one cause, and every ten of them another. */
function measureAt(tests: number, { clock }: Settings): Record<string, Figures> {
  const app = (call: string): string =>
    `function check() {} function audit() {} function shared() { ${call} }\n`
    + lines(tests / 10, (i) => `export function work${i}(n) { ${call} while (n-- > 0) shared(); }`);
  using scratch = new Scratch({
    ".gitignore": ".tracelock\nrun.zip\nreport.html\n",
    "app.js": app("check();"),
    "app_test.js": `import * as app from "./app.js";\n`
      + lines(
        tests,
        (i) => `Deno.test("test ${i}", () => { app.work${Math.floor(i / 10)}(${1 + i % 10}); });`,
      ),
    "tracelock.config.ts":
      `import { setup } from "${CHECKOUT.specifier}"; export default await setup({ all: true });`,
  });
  scratch.record(scratch.denoTest("./tracelock.config.ts"), `test test ${tests - 1}\n`);
  scratch.sample({ command: ["sh", "-ec", `git init -q; git add -A; ${GIT} commit -qm base`] });
  scratch.write({ "app.js": app("check(); audit();") });

  const all = new RegExp(`\\b${tests.toLocaleString("en-US").replace(",", ",?")} (?:tests|drifted|changed)`);
  const command = (line: string, run: Partial<Run> = {}) => () =>
    scratch.sample({ command: [...CLI, ...line.split(" ")], code: 1, prints: all, ...run });
  const figures = inTurns(
    { rounds: 1, clock },
    {
      "`compare`": command("compare --runs 1", { code: 0 }),
      "`test`": command("test --no-check --bundle run.zip"),
      "`review`": command("review"),
      "The HTML report, by `merge`,": command("merge run.zip --reporter html=report.html"),
      "`accept`": command("accept", { code: 0 }),
    },
  );
  if (readFileSync(join(scratch.root, "report.html")).length < tests) throw new Error("The report is empty.");
  return figures;
}

export function driftedTests(settings: Settings): Row[] {
  const [base, few, many] = SIZES.map((tests) => measureAt(tests, settings));
  return Object.keys(many!).map((name) => {
    const each = (figures: Figures, tests: number): number =>
      (figures.whole - base![name]!.whole) / (tests - SIZES[0]);
    return {
      measure: `${name} with 10,000 drifted tests`,
      result: figure(many![name]!.whole / 1000, "s"),
      against: `${
        ratio(each(many![name]!, SIZES[2]), each(few![name]!, SIZES[1]))
      } as much a test as with 2,000`,
    };
  });
}
