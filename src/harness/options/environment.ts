import type { FailOn } from "../../diff/impact.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { digest } from "../../shared/hash.ts";
import { type CommandLine, currentCommandLine } from "../runners/command_line.ts";
import { isOn, mayBeCi } from "./ci.ts";

/** What the command line and the environment ask of this process. */
export interface Environment {
  isOff: boolean;
  isUpdating: boolean;
  /** Not being able to look is a failure, rather than a warning. */
  isStrict: boolean;
  /** What `tracelock test` asks for, when it started this process. */
  run: RunRequest | undefined;
  commandLine: CommandLine;
}

/** Passed as JSON in TRACELOCK_RUN. Private to one version of tracelock. */
export interface RunRequest {
  /** Where each test file leaves its report. */
  folder: string;
  all?: boolean;
  /** The command tells this, as the tests may have leave to read only a few variables. */
  isCi?: boolean;
  /** Tests were picked by name, so no entry can be known to be obsolete. */
  partial?: boolean;
  /** Report what ran of each source file. */
  coverage?: boolean;
  /** Only look: report each test's trace, check no rule, and fail no test for it. Snapshots are not consulted. */
  observe?: boolean;
  /** Takes the place of the option. */
  failOn?: FailOn | undefined;
  /** No verdict on a flow fails a test in the runner: the command tells it, and sets the exit code. */
  isQuiet?: boolean;
  /** This is one side of `tracelock compare`. */
  side?: {
    /** The project root, which must not depend on what manifests the side has. */
    root: string;
    /** The top of the side's copy of the repository. Its code is traced even outside `root`. */
    repository: string;
    /** For the newer side, the folder of the base's traces. They are consulted as snapshots, even under `observe`. */
    baseline: string | undefined;
  } | undefined;
}

/** The name of a test file's snapshot in the folder `baseline`. */
export function baselineOf(testFile: string): string {
  return `${digest(testFile)}.trace`;
}

export function readRunRequest(runtime: Runtime): RunRequest | undefined {
  const text = runtime.env("TRACELOCK_RUN");
  return text ? JSON.parse(text) : undefined;
}

export function readEnvironment(
  runtime: Runtime,
  commandLine: CommandLine = currentCommandLine(),
): Environment {
  const isUpdating = commandLine.hasUpdateFlag() || isOn(runtime.env("TRACELOCK_UPDATE"));
  const run = readRunRequest(runtime);
  return {
    isOff: runtime.env("TRACELOCK")?.toLowerCase() === "off",
    isUpdating,
    isStrict: isUpdating || (run?.isCi ?? mayBeCi(runtime)),
    run,
    commandLine,
  };
}
