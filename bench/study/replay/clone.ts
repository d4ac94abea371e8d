import { existsSync, rmSync, symlinkSync } from "node:fs";
import { join, posix } from "node:path";
import { TracelockError } from "../../../src/shared/error.ts";
import { isTestCode } from "../workspace.ts";
import { type Commit, git } from "./commits.ts";
import type { RunSummary } from "./reporter.ts";

const NOT_SNAPSHOTS = ":(exclude,glob)**/__traces__/**";

const ownUrl = (path: string): string => new URL(path, import.meta.url).href;

/** A temporary clone of a repository, in which the `tracelock` command is run. */
export class Clone {
  readonly #root: string;

  /** The caller removes `scratch`. */
  constructor(readonly repository: string, readonly scratch: string, readonly signal: AbortSignal) {
    this.#root = join(scratch, "clone");
    git(scratch, "clone", "--quiet", "--shared", "--no-checkout", repository, this.#root);
  }

  /** Records at the commit's parent, and checks at the commit. */
  async replay({ folder, commit: name, class: sort }: Commit): Promise<RunSummary> {
    const commit = git(this.repository, "rev-parse", "--verify", "--end-of-options", `${name}^{commit}`);
    const parent = `${commit}^`;
    git(this.#root, "checkout", "--quiet", "--force", "--detach", parent);
    git(this.#root, "clean", "-qfdx");
    const packages = join(this.repository, "node_modules");
    if (existsSync(packages) && !existsSync(join(this.#root, "node_modules"))) {
      symlinkSync(packages, join(this.#root, "node_modules"), "junction");
    }
    await this.#test(folder, "--update");

    this.#restore(commit, [".", NOT_SNAPSHOTS]);
    if (sort === "fix") {
      const changed = git(
        this.#root,
        "diff",
        "--name-only",
        "--no-renames",
        "-z",
        parent,
        commit,
        "--",
        NOT_SNAPSHOTS,
      );
      const tests = changed.split("\0").filter(isTestCode);
      if (tests.length > 0) this.#restore(parent, tests.map((file) => `:(literal)${file}`));
    }
    return this.#test(folder);
  }

  #restore(source: string, paths: string[]): void {
    git(this.#root, "restore", "--staged", "--worktree", `--source=${source}`, "--", ...paths);
  }

  async #test(folder: string, ...flags: string[]): Promise<RunSummary> {
    const options = {
      all: true,
      failOn: "flow",
      ...folder !== "." && { include: [posix.join(folder, "**")] },
    };
    Deno.writeTextFileSync(
      join(this.#root, "tracelock.config.ts"),
      `import { setup } from ${JSON.stringify(ownUrl("../../../mod.ts"))};
import { reporter } from ${JSON.stringify(ownUrl("reporter.ts"))};
export default await setup({ ...${JSON.stringify(options)}, reporters: [reporter] });
`,
    );
    const output = join(this.scratch, "output.json");
    rmSync(output, { force: true });
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        ...["run", "-A", "--no-config", "--no-lock", "--cached-only", ownUrl("../../../cli.ts")],
        ...["test", ...flags, "-A", "--no-check", "--no-lock", "--cached-only", folder],
      ],
      cwd: this.#root,
      env: {
        STUDY_OUTPUT: output,
        NO_COLOR: "1",
        DENO_NO_UPDATE_CHECK: "1",
        TRACELOCK: "",
        TRACELOCK_UPDATE: "",
      },
      signal: this.signal,
      stdin: "null",
    }).output();
    this.signal.throwIfAborted();
    const summary: RunSummary | undefined = existsSync(output)
      ? JSON.parse(Deno.readTextFileSync(output))
      : undefined;
    if (summary && Object.keys(summary.tests).length > 0) return summary;
    const said = new TextDecoder().decode(Buffer.concat([stdout, stderr])).trim().slice(-600);
    throw new TracelockError(`No test ran at the ${flags.length > 0 ? "parent" : "commit"}: ${said}`);
  }
}
