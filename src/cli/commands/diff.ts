import { groupByCause } from "../../diff/causes.ts";
import type { EntryName, TestResult } from "../../diff/report.ts";
import { commonGround } from "../../format1/across.ts";
import { isFormat1 } from "../../format1/entries.ts";
import { compare } from "../../harness/drift.ts";
import type { Entry } from "../../snapshot/entry.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Commit } from "../git.ts";
import { Project } from "../project.ts";
import { isWalked } from "../project_files.ts";
import { REPORTER, Reporting } from "../reporting.ts";
import { isSameEntry, snapshottedFiles, testFileOf } from "../snapshots.ts";
import { byFileAndName } from "../verdict.ts";

export const diff: Command = {
  summary: "Show how the snapshots differ from those of a git commit",
  operands: "[git ref]",
  details: [
    "Runs no test. The ref is HEAD by default, and `main...` is where this branch left main.",
    "Exits with 0 whatever differs, unless given --exit-code.",
  ],
  options: { reporter: REPORTER, "exit-code": { help: "Exit with 1 if a flow differs" } },
  mostOperands: 1,
  examples: ["tracelock diff", "tracelock diff origin/main... --reporter markdown=flows.md"],

  async run(args) {
    const project = await Project.open();
    const reporting = await Reporting.load(project, args.list("reporter"));
    const commit = new Commit(project.root, args.rest[0] ?? "HEAD");
    const earlier = [...commit.blobs.keys()].flatMap((path) => testFileOf(path) ?? [])
      .filter((file) => isWalked(project, file));
    const tests: TestResult[] = [];
    const removed: EntryName[] = [];
    for (const file of new Set([...snapshottedFiles(project), ...earlier])) {
      const before = project.storeOf(file, commit.files).read();
      const after = project.storeOf(file).read();
      for (const [name, entry] of after) {
        tests.push({ file, name, durationMs: 0, ...verdictOn(project, file, before.get(name), entry) });
      }
      for (const name of before.keys()) if (!after.has(name)) removed.push({ file, name });
    }
    tests.sort(byFileAndName);
    const differs = removed.length > 0 || tests.some(({ status }) => status !== "matched");
    const code = differs && args.has("exit-code") ? FAILED : CLEAN;
    const report = {
      root: project.root,
      ok: code === CLEAN,
      command: project.commandName,
      tests,
      causes: groupByCause(tests),
      removed: removed.sort(byFileAndName),
      obsolete: [],
      unchecked: [],
      problems: [],
    };
    return reporting.deliver({ report, code, objections: [] });
  },
};

function verdictOn(
  project: Project,
  file: string,
  earlier: Entry | undefined,
  later: Entry,
): Omit<TestResult, keyof EntryName | "durationMs"> {
  const unchanged = { changes: [], diff: [] };
  if (isSameEntry(earlier, later)) return { status: "matched", ...unchanged };
  let after = project.traceOf(file, later);
  // A merge may have left the earlier entry without a shared block.
  if (!earlier || earlier.fault) return { status: "recorded", ...unchanged, after };
  let before = project.traceOf(file, earlier);
  if (isFormat1(earlier) && !isFormat1(later)) [before, after] = commonGround(before, after);
  else if (isFormat1(later) && !isFormat1(earlier)) [after, before] = commonGround(after, before);
  const difference = compare(before, after);
  return difference.changes.length > 0
    ? { status: "updated", ...difference, before, after }
    : { status: "matched", ...unchanged };
}
