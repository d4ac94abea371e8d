// A block is an unindented line of an entry, with what is indented under it. One that several entries have is
// written once, and each of them has one line in its place.

import { parseBlockName } from "./block_names.ts";
import { type Entry, isSameLines } from "./entry.ts";
import { unreadable } from "./errors.ts";
import type { Section, SharedBlock, SnapshotFile } from "./file_format.ts";
import { INDENT } from "./render.ts";

const REFERENCE = "shared: ";

export function referenceTo(name: string): string {
  return REFERENCE + name;
}

/** The names of the shared blocks that a test's section refers to. */
export function referencesIn({ lines }: Section): string[] {
  return lines.flatMap((line) => referredBy(line) ?? []);
}

function referredBy(line: string): string | undefined {
  return line.startsWith(REFERENCE) ? line.slice(REFERENCE.length) : undefined;
}

/** A shared block as an entry would have it. */
export function writtenOut({ name, lines }: SharedBlock): string[] {
  return [parseBlockName(name).head, ...lines.map((line) => INDENT + line)];
}

/**
 * A file's entries with their shared blocks written out. A reference that leads nowhere stays as it is, and is the
 * fault of that entry alone.
 *
 * @param snapshot The path to name in messages.
 * @param mostBytes The most that shared blocks may add to the entries.
 */
export function entriesOf(file: SnapshotFile, snapshot: string, mostBytes: number): Map<string, Entry> {
  const definitions = Map.groupBy(file.shared, ({ name }) => name);
  const blocks = new Map<string, Section & { size: number }>();
  for (const [name, [block, ...others]] of definitions) {
    if (others.some(({ lines }) => !isSameLines(lines, block!.lines))) continue;
    const lines = writtenOut(block!);
    blocks.set(name, { ...block, lines, size: lines.reduce((sum, line) => sum + line.length, 0) });
  }

  let size = 0;
  const resolve = (section: Section): Entry => {
    const entry: Entry & { lines: string[]; lineNumbers: number[] } = { lines: [], lineNumbers: [] };
    const add = (line: string, lineNumber = 0): void => {
      entry.lines.push(line);
      entry.lineNumbers.push(lineNumber);
    };
    for (const [index, line] of section.lines.entries()) {
      const lineNumber = section.lineNumbers?.[index];
      const name = referredBy(line);
      const block = name === undefined ? undefined : blocks.get(name);
      if (!block) {
        add(line, lineNumber);
        if (name === undefined) continue;
        entry.fault ??= `line ${lineNumber} refers to the shared block "${name}", which the file `
          + (definitions.has(name) ? "has in two versions" : "does not have");
      } else if ((size += block.size) > mostBytes) {
        const remedy = "If that is right, raise `limits: { bytes }`.";
        throw unreadable(snapshot, `its shared blocks unpack to more than ${mostBytes} bytes`, remedy);
      } else {
        block.lines.forEach((line, at) => add(line, at === 0 ? lineNumber : block.lineNumbers?.[at - 1]));
      }
    }
    return entry;
  };
  return new Map(Array.from(file.tests, ([name, section]) => [name, resolve(section)]));
}
