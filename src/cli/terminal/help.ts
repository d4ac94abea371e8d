import type { Command } from "../command.ts";
import { HELP } from "./arguments.ts";
import { paint } from "./output.ts";

export function overview(commands: ReadonlyMap<string, Command>): string {
  return [
    "tracelock records the calls that a test makes, and fails when they change.",
    section("Usage", ["tracelock <command> [options]"]),
    section("Commands", table([...commands].map(([name, { summary }]) => [name, summary]))),
    section("Examples", ["tracelock test --all -u", "tracelock compare main", "tracelock review --help"]),
    section(
      "Exit codes",
      table([
        ["0", "Clean"],
        ["1", "Drift, a missing snapshot, a broken rule or a failed test"],
        ["2", "Bad usage, a bad configuration or a bad file"],
      ]),
    ),
  ].join("\n\n");
}

export function commandHelp(
  name: string,
  { summary, operands = "", details, options, examples }: Command,
): string {
  const rows = Object.entries({ ...options, help: HELP }).map(([name, option]): [string, string] => {
    const value = option.isValueOptional ? `[=${option.value}]` : option.value ? ` ${option.value}` : "";
    return [`${option.short ? `-${option.short},` : "   "} --${name}${value}`, option.help];
  });
  return [
    `${summary}.`,
    details.join("\n"),
    section("Usage", [`tracelock ${name} [options] ${operands}`.trimEnd()]),
    section("Options", table(rows)),
    section("Examples", examples),
  ].join("\n\n");
}

function section(title: string, lines: string[]): string {
  return [paint("bold", `${title}:`), ...lines].join("\n  ");
}

function table(rows: [string, string][]): string[] {
  const width = Math.max(...rows.map(([term]) => term.length));
  return rows.map(([term, text]) => `${paint("cyan", term.padEnd(width))}  ${text}`);
}
