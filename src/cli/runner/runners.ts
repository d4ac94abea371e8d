// All that the command must know of the runtimes that run the user's code.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { currentRuntime } from "../../runtime/current.ts";
import { VALUE_FLAGS } from "../../runtime/value_flags.ts";
import { TracelockError } from "../../shared/error.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { DenoConfig } from "../project/deno_config.ts";
import { usesVitest } from "../project/vitest_project.ts";
import { type Arguments, operandsIn, type Option } from "../terminal/arguments.ts";
import type { Selection } from "./changed.ts";
import { type Access, permissionFlags } from "./deno_permissions.ts";
import { testRounds } from "./deno_rounds.ts";
import { findDeno, findProgram } from "./programs.ts";
import { denoNoticeSieve, DenoSieve } from "./quiet/deno_sieve.ts";
import { NODE_REPORTER, nodeSieve } from "./quiet/node_reporter.ts";
import type { Sieves } from "./quiet/sieve.ts";
import { vitestSieve } from "./quiet/vitest_sieve.ts";
import { vitestLauncher } from "./vitest_launcher.ts";

export type RuntimeName = "deno" | "node" | "vitest";

export interface Runner {
  name: RuntimeName;
  program: string;
  /** The arguments that run the tests, once for each process that it takes. They go before the user's own. */
  testLeads(preload: () => string, args: string[], access: Access, cwd: string): string[][];
  /** The same for a script, by its absolute path. */
  scriptLead(preload: string, args: string[], access: Access, script: string): string[];
  /** The arguments that shuffle the tests. None if this version cannot. */
  shuffle(seed: number): string[];
  /** The arguments that run only the tests which import these files. None runs all. */
  related(paths: string[]): string[];
  /** The arguments that make `--changed` run the test files that it would overlook. It may write to `folder`. */
  widenChanged(selection: Selection, folder: string): string[];
  /** The flags that pick tests by name. */
  filterFlags: string[];
  shardFlag: string;
  /** The flags that leave test files out. */
  narrowingFlags: string[];
  /** The flags whose value may be the next word, which is then no path. */
  valueFlags: RegExp;
  /** The flags under which the runner acts on a failure, and so must hear of drift. */
  failureFlags: string[];
  /** The flag that picks one of the runner's own reporters. */
  reporterFlag: string;
  /** Those of its reporters that `--reporter` passes on, as they share no name with one of ours. */
  formats: string[];
  /** Flags that let a copy of another commit run, each with the flags by which the user decides otherwise. */
  lenience: [flag: string, ...names: string[]][];
  /** A path as an argument that cannot be taken for a glob. */
  literal(path: string): string;
  /** How the user would start it. */
  command: string;
  /** What keeps it from listing the tests that pass. It may write to `folder`. */
  hush(folder: string, isQuiet: boolean): { flags: string[]; env: Record<string, string>; sieves: Sieves };
}

export const RUNTIME: Option = { value: "deno|node", help: "The runtime to use (default: deno)" };

export const TEST_RUNTIME: Option = {
  value: "deno|node|vitest",
  help: "What runs the tests (default: vitest in a Vitest project, or else deno)",
};

export function testRuntimeOf(args: Arguments, root: string): RuntimeName {
  return !args.has("runtime") && usesVitest(root)
    ? "vitest"
    : args.choice("runtime", ["deno", "node", "vitest"]);
}

export function chooseTestRunner(args: Arguments, root: string): Runner {
  return { deno: denoRunner, node: nodeRunner, vitest: vitestRunner }[testRuntimeOf(args, root)]();
}

export function chooseScriptRunner(args: Arguments): Runner {
  return args.choice("runtime", ["deno", "node"]) === "deno" ? denoRunner() : nodeRunner();
}

function denoRunner(): Runner {
  const program = findDeno();
  if (!program) {
    throw new TracelockError(
      "Cannot find deno on the PATH or in node_modules. Install it (`npm install --save-dev deno` will do), "
        + "or use --runtime node.",
    );
  }
  const related = (paths: string[]): string[] => paths.map((path) => `--related=${path}`);
  return {
    name: "deno",
    program,
    testLeads: (preload, args, access, cwd) =>
      testRounds(cwd, args, operandsIn(args, VALUE_FLAGS.deno), access)
        .map((flags) => ["test", ...flags, "--preload", preload()]),
    scriptLead(preload, args, access, script): string[] {
      const config = DenoConfig.find(process.cwd(), args, dirname(script));
      return ["run", ...permissionFlags("run", args, config, access), "--preload", preload];
    },
    shuffle: (seed) => [`--shuffle=${seed}`],
    related,
    widenChanged: ({ overlooked }) => related(overlooked),
    filterFlags: ["filter"],
    shardFlag: "shard",
    narrowingFlags: ["ignore", "changed", "related", "no-run"],
    valueFlags: VALUE_FLAGS.deno,
    failureFlags: ["fail-fast", "junit-path"],
    reporterFlag: "reporter",
    formats: ["dot", "tap"],
    lenience: [
      ["--no-check", "check", "no-check"],
      ["--frozen=false", "frozen", "frozen-lockfile", "no-lock"],
    ],
    literal: (path) => path,
    command: "deno test",
    hush: (_, isQuiet) => ({
      flags: [],
      env: {},
      sieves: [(sifted) => new DenoSieve(sifted, isQuiet), denoNoticeSieve],
    }),
  };
}

function nodeRunner(): Runner {
  const program = "deno" in process.versions ? findProgram("node") : process.execPath;
  if (!program) throw new TracelockError("Cannot find node on the PATH. Install it, or drop --runtime node.");
  const canShuffle = (): boolean => `${spawnSync(program, ["--help"]).stdout}`.includes("--test-random-seed");
  return {
    name: "node",
    program,
    testLeads: (preload) => [["--import", pathToFileURL(preload()).href, "--test"]],
    scriptLead: (preload) => ["--import", pathToFileURL(preload).href],
    shuffle: (seed) => canShuffle() ? [`--test-random-seed=${seed}`] : [],
    related: () => [],
    widenChanged: () => [],
    filterFlags: ["test-name-pattern", "test-skip-pattern", "test-only"],
    shardFlag: "test-shard",
    narrowingFlags: [],
    valueFlags: VALUE_FLAGS.node,
    failureFlags: ["test-rerun-failures"],
    reporterFlag: "test-reporter",
    formats: ["dot", "tap"],
    lenience: [],
    literal: (path) => path.replace(/[[*?(]/g, "[$&]"),
    command: "node --test",
    hush(folder) {
      const reporter = join(folder, "reporter.mjs");
      writeFileSync(reporter, NODE_REPORTER);
      return {
        flags: [`--test-reporter=${pathToFileURL(reporter).href}`],
        env: colors(),
        sieves: [nodeSieve, ({ show }) => ({ take: show })],
      };
    },
  };
}

function vitestRunner(): Runner {
  const launcher = vitestLauncher();
  return {
    ...nodeRunner(),
    name: "vitest",
    testLeads(_preload, _args, { folders: [folder] }): string[][] {
      const path = join(folder!, "vitest.mjs");
      writeFileSync(path, launcher);
      return [[path]];
    },
    shuffle: (seed) => [`--sequence.seed=${seed}`, "--sequence.shuffle.tests=true"],
    widenChanged({ changed, overlooked }, folder): string[] {
      // Vitest takes this list in place of its own.
      const path = join(folder, "related");
      writeFileSync(path, JSON.stringify([...changed, ...overlooked].map(withForwardSlashes)));
      return [`--tracelock-related=${path}`];
    },
    filterFlags: ["t", "testNamePattern", "test-name-pattern", "tagsFilter"],
    shardFlag: "shard",
    narrowingFlags: ["p", "project", "exclude", "changed", "dir"],
    valueFlags: VALUE_FLAGS.vitest,
    failureFlags: ["bail"],
    reporterFlag: "reporter",
    formats: ["default", "verbose", "tree", "minimal", "dot", "tap", "tap-flat", "blob", "github-actions"],
    literal: (path) => path,
    command: "vitest run",
    hush: () => ({ flags: [], env: colors(), sieves: [vitestSieve, ({ show }) => ({ take: show })] }),
  };
}

/** As the runner would set it, if it still saw the terminal. */
function colors(): Record<string, string> {
  return currentRuntime().hasColors() ? { FORCE_COLOR: "1" } : {};
}
