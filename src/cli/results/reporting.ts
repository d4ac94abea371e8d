import { resolve } from "node:path";
import process from "node:process";
import { builtInReporters } from "../../../reporters/mod.ts";
import { relativePath } from "../../harness/project.ts";
import type { RunReport } from "../../report/report.ts";
import type { Reporter } from "../../report/reporter.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { nearest } from "../../shared/nearest.ts";
import { counted, printable, withoutCommands } from "../../shared/terminal.ts";
import { BAD_INPUT } from "../command.ts";
import { type Project, writeFile } from "../project/project.ts";
import { importDefault } from "../project/relaunch.ts";
import type { Option } from "../terminal/arguments.ts";
import { note, printError, printWarning } from "../terminal/output.ts";
import type { Verdict } from "./run_verdict.ts";

export const REPORTER: Option = {
  value: "NAME[=PATH]",
  help: `${Object.keys(builtInReporters).join(", ")} or a module's path; can be repeated`,
};

const SCRIPT = /\.[cm]?[jt]sx?$/;

interface Channel {
  name: string;
  reporter: Reporter;
  /** An absolute path. Absent for standard output. */
  path: string | undefined;
}

/** The reporters of one command, and where each writes. */
export class Reporting {
  /**
   * @param chosen From the command line. They replace the configuration's.
   * @param added From the command line too, but on top of the rest.
   */
  static async load(project: Project, chosen: string[], added: string[] = []): Promise<Reporting> {
    const { root, config } = project;
    const channels: Channel[] = [];
    for (const item of chosen.length > 0 ? chosen : config.reporters ?? []) {
      channels.push(await channelOf(item, chosen.length > 0 ? process.cwd() : root, root));
    }
    for (const item of added) {
      if (!channels.some(({ name }) => name === item)) {
        channels.push(await channelOf(item, process.cwd(), root));
      }
    }
    // Reports that all go to files would leave the terminal with no explanation.
    if (!channels.some(isPrinted)) channels.unshift(await channelOf("pretty", root, root));
    return new Reporting(project, channels);
  }

  private constructor(readonly project: Project, readonly channels: Channel[]) {}

  /** Whether standard output carries a document, which the tests' own output would spoil. */
  get needsStdout(): boolean {
    return this.channels.some((channel) => isPrinted(channel) && channel.name !== "pretty");
  }

  get needsCoverage(): boolean {
    return this.channels.some(({ name }) => name === "lcov");
  }

  /** Tells every reporter, and resolves to the exit code. */
  async deliver({ report, code, objections, warnings, notice, hasNotStarted }: Verdict): Promise<number> {
    let isWritten = true;
    for (const channel of this.channels) {
      if (hasNotStarted && isTerminal(channel)) continue;
      const text = await this.#drive(channel, report);
      if (channel.path && text !== undefined) isWritten = save(channel, text) && isWritten;
    }
    if (!this.channels.some(isTerminal)) this.#warn(report);
    if (notice) note(notice);
    warnings?.forEach(printWarning);
    objections.forEach(printError);
    return code || (isWritten ? code : BAD_INPUT);
  }

  /** Resolves to the text for the reporter's file. Undefined if it did not finish one. */
  async #drive({ name, reporter, path }: Channel, report: RunReport): Promise<string | undefined> {
    const runtime = currentRuntime();
    const { project } = this;
    const pieces: string[] = [];
    try {
      for (const test of report.tests) await reporter.onTest?.(test);
      await reporter.onRun?.(report, {
        write: (text) => void (path ? pieces.push(text) : process.stdout.write(forLog(name, text))),
        colors: !path && runtime.hasColors(),
        readSource(file): string | undefined {
          // The name may come from a bundle, and the text may end up in a public report.
          const bytes = SCRIPT.test(file) && project.contains(file) && runtime.files.read(project.path(file));
          return bytes ? new TextDecoder().decode(bytes) : undefined;
        },
      });
      return reporter.onRun && pieces.join("");
    } catch (error) {
      printWarning(`The reporter "${name}" threw: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** What a passing run must not keep quiet about. The pretty reporter says it in its own way. */
  #warn({ obsolete, unchecked, notices = [], pruneCommand: prune }: RunReport): void {
    for (const { summary, remedy } of notices) printWarning(printable(`${summary} ${remedy}`));
    if (unchecked.length > 0) {
      printWarning(
        `${
          counted(unchecked.length, "test")
        } with a snapshot ran untraced or with \`snapshot: false\`, such as "${unchecked[0]!.name}". `
          + `To compare them again, use traced() or --all, with a snapshot. If that is over for good, drop the entries with \`${prune} --untraced\`.`,
      );
    }
    if (obsolete.length > 0) {
      printWarning(
        `${counted(obsolete.length, "entry is", "entries are")} obsolete, such as "${obsolete[0]!.name}". `
          + `\`${prune} --dry-run\` lists them.`,
      );
    }
  }
}

/** `github` means its commands, and so may a reporter of the user's own. */
function forLog(reporter: string, text: string): string {
  if (reporter === "github" || !Object.hasOwn(builtInReporters, reporter)) return text;
  if (reporter === "junit") return withoutCommands(text, "xml");
  return withoutCommands(text, reporter === "json" || reporter === "html" ? "json" : "text");
}

function isPrinted({ reporter, path }: Channel): boolean {
  return !path && !!reporter.onRun;
}

function isTerminal(channel: Channel): boolean {
  return isPrinted(channel) && channel.name === "pretty";
}

/** @param base The folder that paths in `item` start from. */
async function channelOf(item: string | Reporter, base: string, root: string): Promise<Channel> {
  const [, name = "", path] = typeof item === "string" ? /^([^=]*)(?:=(.+))?/s.exec(item)! : [];
  const reporter = typeof item === "string" ? await reporterNamed(name, base) : item;
  return {
    name: name || reporter.name || "(unnamed)",
    reporter,
    path: path === "-"
      ? undefined
      : path
      ? resolve(base, path)
      : reporter.defaultPath && resolve(root, reporter.defaultPath),
  };
}

async function reporterNamed(name: string, base: string): Promise<Reporter> {
  if (Object.hasOwn(builtInReporters, name)) return builtInReporters[name]!;
  if (!SCRIPT.test(name)) {
    throw new TracelockError(
      `There is no reporter "${name}". Did you mean "${nearest(name, Object.keys(builtInReporters))}"? `
        + "Give one of your own by its path, such as ./reporter.ts.",
    );
  }
  const reporter = await importDefault(resolve(base, name)) as Reporter | undefined;
  if (typeof reporter?.onRun === "function" || typeof reporter?.onTest === "function") return reporter;
  throw new TracelockError(
    `The default export of ${name} must be a reporter: an object with onTest or onRun.`,
  );
}

function save({ name, path }: Channel, text: string): boolean {
  try {
    writeFile(path!, text);
    note(`Wrote the ${printable(name)} report to ${printable(relativePath(process.cwd(), path!))}`);
    return true;
  } catch (error) {
    printError(messageOf(error));
    return false;
  }
}
