import process from "node:process";
import { messageOf, TracelockError } from "../shared/error.ts";
import { nearest } from "../shared/nearest.ts";
import { VERSION } from "../shared/version.ts";
import { BAD_INPUT, CLEAN, type Command } from "./command.ts";
import { accept } from "./commands/accept.ts";
import { compare } from "./commands/compare.ts";
import { diff } from "./commands/diff.ts";
import { init } from "./commands/init.ts";
import { merge } from "./commands/merge.ts";
import { prune } from "./commands/prune.ts";
import { review } from "./commands/review.ts";
import { run } from "./commands/run.ts";
import { show } from "./commands/show.ts";
import { stability } from "./commands/stability.ts";
import { test } from "./commands/test.ts";
import { who } from "./commands/who.ts";
import { ImportError, relaunch } from "./project/relaunch.ts";
import { Arguments } from "./terminal/arguments.ts";
import { commandHelp, overview } from "./terminal/help.ts";
import { flush, print, printError } from "./terminal/output.ts";

const COMMANDS = new Map<string, Command>(
  Object.entries({ init, test, compare, review, accept, show, who, diff, run, stability, prune, merge }),
);

/** Runs a command line, and resolves to its exit code once all output is written. */
export async function main(words: string[]): Promise<number> {
  // A reader such as `head` may leave early. The verdict must still be reached and saved.
  process.stdout.on("error", () => {});
  try {
    return await dispatch(words);
  } catch (error) {
    const isUsersToMend = error instanceof TracelockError || Object.hasOwn(Object(error), "code");
    printError(!isUsersToMend && error instanceof Error && error.stack || messageOf(error));
    return BAD_INPUT;
  } finally {
    await flush();
  }
}

async function dispatch([name = "help", ...words]: string[]): Promise<number> {
  if (name === "--version" || name === "-V") {
    print(`tracelock ${VERSION}`);
    return CLEAN;
  }
  if (["help", "--help", "-h"].includes(name)) {
    print(words[0] ? commandHelp(words[0], commandNamed(words[0])) : overview(COMMANDS));
    return CLEAN;
  }
  const command = commandNamed(name);
  const args = new Arguments(name, command, words);
  if (args.has("help")) {
    print(commandHelp(name, command));
    return CLEAN;
  }
  return await command.run(args).catch((error) => {
    if (!(error instanceof ImportError) || /^(?:node|vitest)$/.test(args.text("runtime") ?? "")) throw error;
    return relaunch([name, ...words], args.rest, error);
  });
}

function commandNamed(name: string): Command {
  const command = COMMANDS.get(name);
  if (command) return command;
  throw new TracelockError(
    `There is no command "${name}". Did you mean "${nearest(name, [...COMMANDS.keys()])}"? `
      + "`tracelock --help` lists them.",
  );
}
