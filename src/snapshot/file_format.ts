import { markFormat1 } from "../format1/entries.ts";
import { compareText } from "../reduce/trace.ts";
import { HEAD_PREFIX } from "./block.ts";
import { unreadable } from "./errors.ts";
import { compose, escapeText, unescapeText } from "./escape.ts";
import { INDENT } from "./render.ts";

const FORMAT_VERSION = 2;

/** Stands between the tests and the shared blocks, so that git sees a change to each as apart. */
const SHARED_PART = "# shared";
/** Without it, a file cut off between two lines would pass for a whole one. */
const END = "# end";
const CONFLICT_MARKER = /^(?:<{7}|={7}|>{7}|\|{7})(?: |$)/;

/** What stands under a heading, less one indent. */
export interface Section {
  lines: readonly string[];
  /** Where each line is in the file that it was read from. */
  lineNumbers?: readonly number[];
}

export interface SharedSection extends Section {
  head: string;
  /** Where its head is in the file that it was read from. */
  lineNumber?: number;
}

/** A snapshot as it is written. */
export interface SnapshotFile {
  tests: ReadonlyMap<string, Section>;
  /** A merge can leave two with one head. */
  shared: readonly SharedSection[];
}

export const EMPTY_FILE: SnapshotFile = { tests: new Map(), shared: [] };

export function renderFile({ tests, shared }: SnapshotFile): string {
  const section = (heading: string, { lines }: Section): string =>
    [heading.trimEnd(), ...lines].join(`\n${INDENT}`);
  return [
    `# tracelock ${FORMAT_VERSION}`,
    ...[...tests].sort(([a], [b]) => compareText(a, b)).map(([test, entry]) =>
      section(`test ${escapeText(test)}`, entry)
    ),
    ...shared.length > 0 ? [SHARED_PART] : [],
    ...shared.map((block) => section(block.head, block)),
    `${END}\n`,
  ].join("\n\n");
}

/**
 * Splits a snapshot into its sections. Their lines are parsed only if they turn out not to match.
 *
 * @param file The path to name in messages.
 */
export function parseFile(bytes: Uint8Array, file: string): SnapshotFile {
  const lines = compose(decode(bytes, file)).split(/\r*\n|\r/).map((line) => line.trimEnd());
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
  const version = readVersion(lines, first, file);
  if (lines[last] !== END) throw unreadable(file, `it is cut off after line ${last + 1}, before "${END}"`);

  const tests = new Map<string, Required<Section>>();
  const shared: SharedSection[] = [];
  let section: { lines: string[]; lineNumbers: number[] } | undefined;
  for (let index = first + 1; index < last; index++) {
    const line = lines[index]!;
    if (line === "" || line === SHARED_PART) continue;
    if (section && line.startsWith(INDENT)) {
      section.lines.push(line.slice(INDENT.length));
      section.lineNumbers.push(index + 1);
      continue;
    }
    section = { lines: [], lineNumbers: [] };
    if (line.startsWith(HEAD_PREFIX)) {
      shared.push({ head: line, lineNumber: index + 1, ...section });
      continue;
    }
    if (!/^test(?: |$)/.test(line)) {
      throw unreadable(file, `line ${index + 1} is neither a test nor indented under one`);
    }
    const name = unescapeText(line.slice("test ".length));
    if (tests.has(name)) throw unreadable(file, `line ${index + 1} starts a second entry for the same test`);
    tests.set(name, section);
  }
  for (const [name, entry] of tests) tests.set(name, markFormat1(entry, version));
  return { tests, shared };
}

function readVersion(lines: string[], first: number, file: string): number {
  if (first < 0) throw unreadable(file, "it is empty");
  const version = Number(/^# tracelock (\d+)$/.exec(lines[first]!)?.[1]);
  if (!version) throw unreadable(file, `line ${first + 1} should be "# tracelock ${FORMAT_VERSION}"`);
  if (version <= FORMAT_VERSION) return version;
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
  const text = new TextDecoder(encoding).decode(bytes);
  const replaced = text.indexOf("\ufffd");
  if (replaced < 0) return text;
  // The strict decoder is slower, and takes three times the room.
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = text.slice(0, replaced).split("\n").length;
    throw unreadable(file, `line ${line} is not valid ${encoding.toUpperCase()}`);
  }
}
