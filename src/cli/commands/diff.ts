import { groupByCause } from "../../diff/causes.ts";
import type { KnownFunctions } from "../../diff/refactors/known_functions.ts";
import { commonGround } from "../../format1/across.ts";
import { isFormat1 } from "../../format1/entries.ts";
import { compare, functionsIn } from "../../harness/life/drift.ts";
import type { EntryName, TestResult } from "../../report/report.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { counted } from "../../shared/terminal.ts";
import { type Entry, revisionOf } from "../../snapshot/entry.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Commit, resolveRange } from "../project/git.ts";
import { Project } from "../project/project.ts";
import { isWalked } from "../project/project_files.ts";
import { isSameEntry, snapshottedFiles, testFileOf } from "../project/snapshots.ts";
import { WrittenCode } from "../project/written_code.ts";
import { breachOf, chosenFailOn, FAIL_ON_OPTION } from "../results/fail_on.ts";
import { REPORTER, Reporting } from "../results/reporting.ts";
import { byFileAndName } from "../results/run_verdict.ts";

export const diff: Command = {
  summary: "Show how the snapshots differ from those of a git commit",
  operands: "[git ref]",
  details: [
    "Runs no test. The ref is HEAD by default, and `main...` is where this branch left main.",
    "`A..B` compares two commits. Exits with 0 whatever differs, unless given --fail-on or --exit-code.",
  ],
  options: {
    reporter: REPORTER,
    "fail-on": FAIL_ON_OPTION,
    "exit-code": { help: "The same as --fail-on any" },
  },
  mostOperands: 1,
  examples: ["tracelock diff", "tracelock diff origin/main... --reporter markdown=flows.md"],

  async run(args) {
    const project = await Project.open();
    const reporting = await Reporting.load(project, args.list("reporter"));
    const failOn = chosenFailOn(args) ?? (args.has("exit-code") ? "any" : undefined);
    const range = resolveRange(project.root, args.rest[0] ?? "HEAD");
    const base = new Commit(project.root, range.base);
    const newer = range.newer === undefined ? undefined : new Commit(project.root, range.newer);
    const filesOf = ({ blobs }: Commit): string[] =>
      [...blobs.keys()].flatMap((path) => testFileOf(path) ?? []).filter((file) => isWalked(project, file));
    const code = new WrittenCode(
      project,
      (file) => newer ? newer.read(file) : currentRuntime().files.read(project.path(file)),
    );
    const tests: TestResult[] = [];
    const removed: EntryName[] = [];
    const oneSided = { added: [] as Entry[], removed: [] as Entry[] };
    let acrossRevisions = 0;
    for (const file of new Set([...newer ? filesOf(newer) : snapshottedFiles(project), ...filesOf(base)])) {
      const before = project.storeOf(file, base.files).read();
      const after = project.storeOf(file, newer?.files).read();
      const known = functionsIn(before, (entry) => project.traceOf(file, entry));
      for (const [name, entry] of after) {
        tests.push({
          file,
          name,
          durationMs: 0,
          ...verdictOn(code, file, before.get(name), entry, known),
        });
        const { status } = tests.at(-1)!;
        if (status === "recorded") oneSided.added.push(entry);
        if (status === "updated" && revisionOf(before.get(name)!) !== revisionOf(entry)) acrossRevisions++;
      }
      for (const [name, entry] of before) {
        if (after.has(name)) continue;
        removed.push({ file, name });
        oneSided.removed.push(entry);
      }
    }
    tests.sort(byFileAndName);
    const changes = tests.flatMap(({ changes }) => changes);
    const exitCode = failOn && breachOf(failOn, { changes, ...oneSided }) ? FAILED : CLEAN;
    const report = {
      root: project.root,
      ok: exitCode === CLEAN,
      command: project.commandName,
      tests,
      causes: groupByCause(tests),
      removed: removed.sort(byFileAndName),
      obsolete: [],
      unchecked: [],
      problems: [],
    };
    const warnings = acrossRevisions > 0 ? [revisionsWarning(acrossRevisions, project.commandName)] : [];
    return reporting.deliver({ report, code: exitCode, objections: [], warnings });
  },
};

/** Stored entries cannot be recorded again, so what an upgrade has changed cannot be told from what an edit has. */
function revisionsWarning(count: number, command: string): string {
  return `Another release of tracelock recorded the earlier side of ${counted(count, "changed test")}, `
    + `so the change may be only in what tracelock sees. \`${command} compare\` shows what the code changed.`;
}

function verdictOn(
  code: WrittenCode,
  file: string,
  earlier: Entry | undefined,
  later: Entry,
  known: KnownFunctions,
): Omit<TestResult, keyof EntryName | "durationMs"> {
  const { project } = code;
  const unchanged = { changes: [], diff: [] };
  if (isSameEntry(earlier, later)) return { status: "matched", ...unchanged };
  let after = project.traceOf(file, later);
  // A merge may have left the earlier entry without a shared block.
  if (!earlier || earlier.fault) return { status: "recorded", ...unchanged, after };
  let before = project.traceOf(file, earlier);
  if (isFormat1(earlier) && !isFormat1(later)) [before, after] = commonGround(before, after);
  else if (isFormat1(later) && !isFormat1(earlier)) [after, before] = commonGround(after, before);
  const difference = before.code?.length
    ? compare(before, after, code.of(before, after), known)
    : compare(before, after);
  return difference.changes.length > 0
    ? { status: "updated", ...difference, before, after }
    : { status: "matched", ...unchanged };
}
