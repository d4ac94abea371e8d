import { worstImpact } from "../../diff/impact.ts";
import type { TestResult } from "../../report/report.ts";
import { TracelockError } from "../../shared/error.ts";
import { counted } from "../../shared/terminal.ts";
import { CLEAN, type Command } from "../command.ts";
import { Project } from "../project/project.ts";
import { testsNamed } from "../project/snapshots.ts";
import { Pending } from "../results/pending.ts";
import { listed, print, testLabel } from "../terminal/output.ts";

export const accept: Command = {
  summary: "Write the last run's changes to the snapshots, with no re-run",
  operands: "[test, test file or cause id]...",
  details: [
    "With no name, accepts all that `review` has not rejected. A part of a name will do.",
    "Refuses results that are older than the sources or the snapshots.",
  ],
  options: { refactors: { help: "Accept only the tests whose changes are all refactors" } },
  mostOperands: Infinity,
  examples: [
    "tracelock accept",
    "tracelock accept --refactors",
    "tracelock accept \"charges the card\" src/cart_test.ts",
  ],

  async run(args) {
    const project = await Project.open();
    const pending = new Pending(project);
    const all = [...pending.tests];
    const causes = pending.causes.filter(({ id }) => args.rest.includes(id));
    const words = args.rest.filter((word) => !causes.some(({ id }) => id === word));
    const named = words.flatMap((word) => {
      const tests = testsNamed(project, all, word);
      if (tests.length > 0) return tests;
      throw new TracelockError(
        `The last run has no change to accept for "${word}". \`${project.commandName} review\` shows what it has.`,
      );
    });
    const chosen = args.rest.length > 0 ? named : all.filter((test) => !pending.isRejected(test));
    const ofCauses = causes.flatMap(({ tests }) => tests);
    const isChoosy = args.has("refactors");
    const written = [...new Set(isChoosy ? [...chosen, ...ofCauses].filter(isRefactored) : chosen)];
    pending.checkFresh(isChoosy ? written : [...written, ...ofCauses]);
    pending.write(written);
    for (const cause of isChoosy ? [] : causes) written.push(...pending.decide(cause, "accepted"));

    if (all.length === 0) print("The last run left nothing to accept.");
    else {
      print(
        `Accepted the flow of ${counted(written.length, "test")}.`,
        ...listed(written.map(testLabel), 10),
      );
    }
    const left = counted(pending.tests.size, "test still differs", "tests still differ");
    const reasons = [
      args.rest.length > 0 ? "not named" : "rejected",
      ...isChoosy ? ["more than a refactor"] : [],
    ];
    if (pending.tests.size > 0) print(`${left}, by changes that were ${reasons.reverse().join(" or ")}.`);
    return CLEAN;
  },
};

function isRefactored({ changes }: TestResult): boolean {
  return worstImpact(changes) === "refactor";
}
