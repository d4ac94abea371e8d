import type { EntryName } from "../../report/report.ts";
import { counted } from "../../shared/terminal.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Project } from "../project/project.ts";
import { orphanedEntries } from "../project/snapshots.ts";
import { byFileAndName } from "../results/run_verdict.ts";
import type { TestFile } from "../results/saved_run.ts";
import { noTestRan, Suite, SUITE_OPTIONS } from "../runner/suite.ts";
import { listed, note, print, printWarning, testLabel } from "../terminal/output.ts";

export const prune: Command = {
  summary: "Remove the entries and snapshots of tests that no longer exist",
  operands: "[arguments for deno test]",
  details: [
    "Runs the tests to learn which there are. An entry stays if its test may only have been left out:",
    "by a filter, by `ignore` or `only`, or because a test in its file failed or drifted.",
    "A test whose name is computed counts as gone if this run lacks it, so prune where every test exists.",
  ],
  options: {
    "dry-run": { help: "List what would be removed, and remove nothing" },
    untraced: { help: "Also remove the entries of tests that ran without being traced" },
    "keep-computed": { help: "Keep the entries of tests that another environment may declare" },
    ...SUITE_OPTIONS,
  },
  passesOn: "runner",
  examples: ["tracelock prune --dry-run", "tracelock prune --parallel"],

  async run(args) {
    const project = await Project.open();
    const suite = new Suite(project, args);
    suite.refuseFlags();
    note("Running the tests, to learn which there are…");
    const run = await suite.run({ output: "kept" });
    if (run.isInterrupted) return run.code;

    const orphans = orphanedEntries(project);
    const unusedIn = (file: TestFile): string[] => [
      ...file.obsolete,
      ...!args.has("keep-computed") && file.absent || [],
      ...args.has("untraced") ? file.unchecked : [],
    ];
    const entries: EntryName[] = [
      ...run.files.flatMap((report) => unusedIn(report).map((name) => ({ file: report.file, name }))),
      ...orphans,
    ].sort(byFileAndName);
    const goneFiles = new Set(orphans.map(({ file }) => file));
    if (!args.has("dry-run")) {
      for (const report of run.files) {
        project.storeOf(report.file).write(new Map(unusedIn(report).map((name) => [name, undefined])));
      }
      for (const file of goneFiles) project.storeOf(file).remove();
    }

    const amount = counted(entries.length, "entry", "entries")
      + (goneFiles.size > 0
        ? `, and with them ${counted(goneFiles.size, "snapshot")} whose test file is gone`
        : "");
    if (entries.length === 0) print("Found nothing to remove.");
    else {
      print(
        `${args.has("dry-run") ? "Would remove" : "Removed"} ${amount}:`,
        ...listed(entries.map(testLabel), Infinity),
      );
    }
    const kept = args.has("untraced") ? 0 : run.files.flatMap(({ unchecked }) => unchecked).length;
    if (kept > 0) {
      note(`Kept the entries of ${counted(kept, "test")} that ran untraced. --untraced removes them.`);
    }

    const problems = run.files.flatMap(({ problem }) => problem ?? []);
    problems.forEach(printWarning);
    if (run.code === 0 && run.files.length > 0) return problems.length > 0 ? FAILED : CLEAN;
    printWarning(
      run.files.length === 0
        ? noTestRan(run)
        : `Some tests failed or drifted, so their files may hold more to remove. \`${project.commandName} test\` shows them.`,
    );
    return FAILED;
  },
};
