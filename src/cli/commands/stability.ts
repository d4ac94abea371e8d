import { type PackedEntry, unpackEntry } from "../../harness/life/file_report.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { EntryName } from "../../report/report.ts";
import { TracelockError } from "../../shared/error.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Project } from "../project/project.ts";
import { isSameFlow } from "../project/snapshots.ts";
import { NOTHING_TRACED } from "../results/run_verdict.ts";
import { firstParting, steadyingOptions } from "../results/variation.ts";
import { noTestRan, Suite, SUITE_OPTIONS, type SuiteRun } from "../runner/suite.ts";
import { listed, note, paint, print, printWarning, testLabel } from "../terminal/output.ts";

const USUAL_RUNS = 6;
/** Two runs in one order tell chance from the effect of the order. */
const UNSHUFFLED_RUNS = 2;

/** What one test did over all runs. */
interface History extends EntryName {
  /** Its distinct flows, each with the first run that had it and the flags of that run. */
  flows: { entry: PackedEntry; run: number; flags: string[] }[];
  failures: number;
}

export const stability: Command = {
  summary: "Rerun the tests shuffled, and find those whose traces vary",
  operands: "[arguments for deno test]",
  details: [
    "Names each test whose trace varies, the call where it first parts, and the option that mends it.",
    "The first two runs keep the usual order. Snapshots are neither read nor written.",
  ],
  options: { runs: { value: "COUNT", help: `How many runs (default: ${USUAL_RUNS})` }, ...SUITE_OPTIONS },
  passesOn: "runner",
  examples: ["tracelock stability", "tracelock stability --all --runs 20 --parallel src/"],

  async run(args) {
    const runs = args.count("runs", 2) ?? USUAL_RUNS;
    const project = await Project.open();
    const suite = new Suite(project, args);
    suite.refuseFlags("shuffle");
    const histories = new Map<string, History>();
    let last: SuiteRun | undefined;
    let done = 0;
    let hasFailed = false;
    for (; done < runs; done++) {
      const flags = done < Math.min(UNSHUFFLED_RUNS, runs - 1) ? [] : suite.runner.shuffle(done);
      last = await suite.run({ observe: true, output: "kept", flags });
      if (last.isInterrupted) break;
      hasFailed ||= last.code !== 0;
      takeIn(project, histories, last, done + 1, flags);
      const varying = [...histories.values()].filter(({ flows }) => flows.length > 1).length;
      note(
        `Run ${done + 1} of ${runs}, ${flags[0] ?? "in order"}: ${
          counted(histories.size, "test")
        }, ${varying} varying`,
      );
    }

    const tests = [...histories.values()];
    const varying = tests.filter(({ flows }) => flows.length > 1);
    const failing = tests.filter(({ failures }) => failures > 0);
    for (const test of varying) print("", ...describe(project, test));
    if (failing.length > 0) {
      const lines = failing.map((test) =>
        `${testLabel(test)}, in ${test.failures} of ${counted(done, "run")}`
      );
      print("", "These failed, and a test that fails gives no trace:", ...listed(lines, 20));
    } else if (hasFailed) {
      printWarning(
        `A test failed that is not traced, or a file did not load. \`${project.commandName} test\` shows it.`,
      );
    }
    const steady = tests.filter(({ flows, failures }) => flows.length === 1 && failures === 0).length;
    print(
      "",
      `${counted(varying.length, "test varies", "tests vary")}, and ${steady} had one flow in ${
        counted(done, "run")
      }.`,
    );
    return last!.isInterrupted ? last!.code : varying.length > 0 || hasFailed ? FAILED : CLEAN;
  },
};

function takeIn(
  project: Project,
  histories: Map<string, History>,
  suiteRun: SuiteRun,
  run: number,
  flags: string[],
): void {
  const { files } = suiteRun;
  const problem = files.find(({ problem }) => problem)?.problem;
  if (problem || files.length === 0) throw new TracelockError(problem ?? noTestRan(suiteRun));
  for (const { file, name, after: entry } of files.flatMap(({ tests }) => tests)) {
    const history = histories.get(`${file}\0${name}`) ?? { file, name, flows: [], failures: 0 };
    histories.set(`${file}\0${name}`, history);
    if (!entry) history.failures++;
    else if (!history.flows.some((flow) => isSameFlow(project, file, flow.entry, entry))) {
      history.flows.push({ entry, run, flags });
    }
  }
  if (histories.size === 0) throw new TracelockError(NOTHING_TRACED);
}

function describe(project: Project, test: History): string[] {
  const traces = test.flows.map(({ entry }) => project.traceOf(test.file, unpackEntry(entry))) as [
    Trace,
    Trace,
  ];
  const { callers = [], sides = [] } = firstParting(traces[0], traces[1]) ?? {};
  const { flags } = test.flows[1]!;
  const options = steadyingOptions(traces);
  const literal = Object.entries(options ?? {})
    .map(([name, value]) => `${name}: ${JSON.stringify(value).replaceAll("\",\"", "\", \"")}`).join(", ");
  const root = flags.length > 0
    ? `It first varied under ${flags[0]}, so look for state that tests share, such as a cache.`
    : "It varied with the tests in one order, so look for randomness, the clock or a race.";
  return [
    `${paint("yellow", "varies")} ${testLabel(test)}: ${counted(test.flows.length, "flow")}`,
    `  They first part in ${printable(["the test", ...callers].join(" → "))}:`,
    ...sides.map((side, index) =>
      `    run ${test.flows[index]!.run}: ${side === undefined ? paint("dim", "(nothing)") : printable(side)}`
    ),
    `  ${root}`,
    literal
      ? `  Mend that, or use ${paint("bold", printable(`traced(fn, { ${literal} })`))}`
      : "  No option hides it, since the test's own calls vary: mend that, or do not trace this test.",
  ];
}
