import { statSync } from "node:fs";
import { parseArgs } from "node:util";
import { TracelockError } from "../../../src/shared/error.ts";
import { existingFolder, fromCaller, inScratchFolder, jsonLines } from "../command.ts";
import { Clone } from "./clone.ts";
import { commitsInRange, commitsInTable, git } from "./commits.ts";
import { describe, type Replay, summary, verdictOf } from "./report.ts";

export const REPLAY_USAGE = `Usage: deno task study replay <repository> <commits.tsv> [options]
       deno task study replay <repository> <revision range> [folder in it]... [options]

Records the tests at each commit's parent, and checks them at the commit with failOn: "flow", in a temporary clone.
The table's columns are folder, commit and class. A commit of the class "fix" is checked with its parent's tests.

  --only TEXT   replays just this commit, folder or class; can be repeated
  --json FILE   saves every cause, a line of JSON for each commit`;

export async function replay(args: string[]): Promise<void> {
  const { values, positionals: [path, which, ...folders] } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      only: { type: "string", multiple: true, default: [] },
      json: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(REPLAY_USAGE);
  if (path === undefined || which === undefined) throw new TracelockError(REPLAY_USAGE);
  const repository = git(existingFolder(fromCaller(path), REPLAY_USAGE), "rev-parse", "--show-toplevel");
  const all = statSync(fromCaller(which), { throwIfNoEntry: false })?.isFile()
    ? commitsInTable(fromCaller(which))
    : commitsInRange(repository, which, folders.length > 0 ? folders : ["."]);
  const chosen = values.only.map((text) => {
    const matches = all.filter(({ folder, commit, class: sort }) =>
      text === folder || text === sort || commit.startsWith(text) || text.startsWith(commit)
    );
    if (matches.length === 0) {
      throw new TracelockError(`No commit, folder or class in ${which} is "${text}".`);
    }
    return matches;
  }).flat();
  const commits = all.filter((commit) => chosen.length === 0 || chosen.includes(commit)).map((commit) => ({
    ...commit,
    subject: git(repository, "log", "-1", "--format=%s", "--end-of-options", commit.commit, "--"),
  }));
  if (commits.length === 0) throw new TracelockError(`${which} has no commit to replay.`);

  const save = jsonLines(values.json);
  await inScratchFolder(async (scratch, signal) => {
    const clone = new Clone(repository, scratch, signal);
    const replays: Replay[] = [];
    for (const commit of commits) {
      const run = await clone.replay(commit).catch((error) => {
        if (signal.aborted || !(error instanceof TracelockError)) throw error;
        return { tests: {}, causes: [], problems: [error.message] };
      });
      const replay = { ...commit, verdict: verdictOf(run), ...run };
      replays.push(replay);
      save(replay);
      console.log(describe(replay));
    }
    console.log(summary(replays));
  });
}
