import { existsSync } from "node:fs";
import { readEnvironment } from "../../harness/options/environment.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { TracelockError } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import type { Command } from "../command.ts";
import { conclude } from "../compare/conclusion.ts";
import { Sides } from "../compare/sides.ts";
import { Interruption, Stage } from "../compare/stage.ts";
import { Trial } from "../compare/trial.ts";
import { type Range, resolveRange, topOf } from "../project/git.ts";
import { Project } from "../project/project.ts";
import { chosenFailOn, FAIL_ON_OPTION } from "../results/fail_on.ts";
import { REPORTER, Reporting } from "../results/reporting.ts";
import { RUNTIME } from "../runner/runners.ts";
import { Suite } from "../runner/suite.ts";
import { isOperandAt } from "../terminal/arguments.ts";
import { note } from "../terminal/output.ts";

const USUAL_RUNS = 4;
/** They would pick other tests on each side, or write into a copy. */
const REFUSED = ["fail-fast", "junit-path", "coverage", "changed", "no-run", "test-rerun-failures"];

export const compare: Command = {
  summary: "Run the tests at a git commit and in the work tree, and compare their flows",
  operands: "[git ref] [arguments for deno test]",
  details: [
    "Needs no configuration, no traced() and no snapshot, and changes nothing in the repository.",
    "The ref is HEAD by default, `main...` is where this branch left main, and `A..B` is two commits.",
    "Exits with 0 whatever differs, unless given --fail-on.",
  ],
  options: {
    "fail-on": FAIL_ON_OPTION,
    reporter: REPORTER,
    runs: { value: "COUNT", help: `How often each side runs a test that differs (default: ${USUAL_RUNS})` },
    runtime: RUNTIME,
    all: { help: "Changes nothing: every test is traced" },
  },
  passesOn: "runner",
  examples: [
    "tracelock compare main --fail-on flow",
    "tracelock compare origin/main... --reporter markdown=flows.md --parallel src/",
  ],

  async run(args) {
    const failOn = chosenFailOn(args);
    const runs = args.count("runs", 1) ?? USUAL_RUNS;
    const opened = await Project.open();
    const top = topOf(opened.root);
    const project = opened.within(top);
    const reporting = await Reporting.load(project, args.list("reporter"));
    const suite = new Suite(project, args);
    suite.refuseFlags(...REFUSED, suite.runner.shardFlag, suite.runner.reporterFlag);
    if (readEnvironment(currentRuntime()).isOff) {
      throw new TracelockError("Nothing can be compared while TRACELOCK is off. Unset it.");
    }
    const { ref, range } = takeRange(suite);
    const labels = {
      base: range.newer || range.base.startsWith(ref)
        ? short(range.base)
        : `${printable(ref)} (${short(range.base)})`,
      newer: range.newer ? short(range.newer) : "the work tree",
    };
    try {
      const verdict = await Stage.use(top, async (stage) => {
        const sides = new Sides(suite, stage, range, reporting.channels.flatMap(({ path }) => path ?? []));
        const output = reporting.needsStdout ? "stderr" : "through";
        const findings = await new Trial(sides, {
          labels,
          runs,
          output,
          coverage: reporting.needsCoverage,
          failOn: failOn ?? "any",
        }).run();
        return conclude(sides, findings, { base: ref, commit: range.base }, failOn);
      });
      return await reporting.deliver(verdict);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      note(`\n${error.message}`);
      return error.exitCode;
    }
  },
};

/** Takes the ref out of the runner's arguments. It is the first operand, unless that is only a path. */
function takeRange({ project, args: { rest }, runner }: Suite): { ref: string; range: Range } {
  const index = rest.findIndex((_, index) => isOperandAt(rest, index, runner.valueFlags));
  const ref = rest[index];
  try {
    // `..` is a range to git, and a folder to everyone else.
    if (ref !== undefined && ref !== "..") {
      const range = resolveRange(project.root, ref);
      rest.splice(index, 1);
      return { ref, range };
    }
  } catch (error) {
    if (!existsSync(ref!)) throw error;
  }
  return { ref: "HEAD", range: resolveRange(project.root, "HEAD") };
}

function short(commit: string): string {
  return commit.slice(0, 7);
}
