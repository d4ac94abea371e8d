import { compareText } from "../reduce/trace.ts";
import type { Entry } from "./entry.ts";
import { unreadable } from "./errors.ts";
import { escapeText, unescapeText } from "./escape.ts";
import { INDENT } from "./render.ts";

const FORMAT_VERSION = 1;

/** Without it, a file cut off between two lines would pass for a whole one. */
const END = "# end";
const CONFLICT_MARKER = /^(?:<{7}|={7}|>{7}|\|{7})(?: |$)/;

export function renderFile(entries: ReadonlyMap<string, Entry>): string {
  const blocks = [...entries].sort(([a], [b]) => compareText(a, b)).map(([name, { lines }]) =>
    [`test ${escapeText(name)}`.trimEnd(), ...lines.map((line) => INDENT + line)].join("\n")
  );
  return `${[`# tracelock ${FORMAT_VERSION}`, ...blocks, END].join("\n\n")}\n`;
}

/**
 * Splits a snapshot into its entries. Their lines are parsed only if they turn out not to match.
 *
 * @param file The path to name in messages.
 */
export function parseFile(bytes: Uint8Array, file: string): Map<string, Entry> {
  const lines = decode(bytes, file).normalize().split(/\r*\n|\r/).map((line) => line.trimEnd());
  const conflict = lines.findIndex((line) => CONFLICT_MARKER.test(line));
  if (conflict >= 0) {
    throw unreadable(
      file,
      `line ${conflict + 1} is a merge conflict marker`,
      `Take either side (git checkout --ours -- "${file}"), then record again with --update.`,
    );
  }
  const first = lines.findIndex((line) => line !== "");
  const last = lines.findLastIndex((line) => line !== "");
  checkVersion(lines, first, file);
  if (lines[last] !== END) throw unreadable(file, `it is cut off after line ${last + 1}, before "${END}"`);

  const entries = new Map<string, Entry>();
  let body: string[] | undefined;
  for (let index = first + 1; index < last; index++) {
    const line = lines[index]!;
    if (line === "") continue;
    if (body && line.startsWith(INDENT)) {
      body.push(line.slice(INDENT.length));
      continue;
    }
    if (!/^test(?: |$)/.test(line)) {
      throw unreadable(file, `line ${index + 1} is neither a test nor indented under one`);
    }
    const name = unescapeText(line.slice("test ".length));
    if (entries.has(name)) {
      throw unreadable(file, `line ${index + 1} starts a second entry for the same test`);
    }
    entries.set(name, { lines: body = [], firstLine: index + 2 });
  }
  return entries;
}

function checkVersion(lines: string[], first: number, file: string): void {
  if (first < 0) throw unreadable(file, "it is empty");
  const version = Number(/^# tracelock (\d+)$/.exec(lines[first]!)?.[1]);
  if (!version) throw unreadable(file, `line ${first + 1} should be "# tracelock ${FORMAT_VERSION}"`);
  if (version <= FORMAT_VERSION) return;
  throw unreadable(
    file,
    `line ${first + 1} says that it has format ${version}, and this tracelock reads up to ${FORMAT_VERSION}`,
    "Upgrade tracelock.",
  );
}

function decode(bytes: Uint8Array, file: string): string {
  // A snapshot starts with an ASCII character, so a zero byte gives UTF-16 away even with no byte-order mark.
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0
    ? "utf-16le"
    : first === 0xfe || first === 0
    ? "utf-16be"
    : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0]!.split("\n").length;
    throw unreadable(file, `line ${line} is not valid ${encoding.toUpperCase()}`);
  }
}
