// Puts new entries into a file. Only they decide what is shared, and the text of the others stays as it is, so
// that branches which change different tests change different lines.

import { compareText } from "../reduce/trace.ts";
import { parseBlockName, renderBlockName } from "./block_names.ts";
import { type Entry, isByFunction, isSameLines, type Revisions } from "./entry.ts";
import type { SharedBlock, SnapshotFile } from "./file_format.ts";
import { INDENT } from "./render.ts";
import { referencesIn, referenceTo, writtenOut } from "./shared_blocks.ts";

/** A shorter part of a tree reads better in place. A function's block is worth sharing however short it is. */
const FEWEST_TREE_LINES = 5;
/** Less than one vote, for the block that already has the name. */
const TIE_BREAK = 0.5;

/** A distinct block of the entries that are being written. */
interface Block {
  lines: string[];
  /** The tests that have it, in order. */
  tests: Set<string>;
  isWorthSharing: boolean;
  /** Set once it is to be shared. */
  name?: string;
}

/** @param stored The entries of `file`. */
export function revise(
  file: SnapshotFile,
  stored: ReadonlyMap<string, Entry>,
  revisions: Revisions,
): SnapshotFile {
  const tests = new Map(file.tests);
  const written = new Map<string, Block[]>();
  const blocks = new Map<string, Block>();
  for (const [test, entry] of [...revisions].sort(([a], [b]) => compareText(a, b))) {
    if (entry && stored.has(test) && isSameLines(entry.lines, stored.get(test)!.lines)) continue;
    tests.delete(test);
    if (entry) written.set(test, noteBlocks(blocks, entry, test));
  }

  // Even a name that leads nowhere stays in use, or it would come to mean something else.
  const kept = new Set([...tests.values()].flatMap(referencesIn));
  const taken = new Set(kept);
  reuseNames(blocks, file, taken);
  // Of two branches that change different tests, at most one changes more than half of them.
  giveNames(blocks.values(), tests.size === 0 || tests.size < file.tests.size / 2, taken);

  const shared = file.shared.filter(({ name }) => kept.has(name));
  for (const { name, lines } of blocks.values()) {
    if (name && !kept.has(name)) shared.push(define(name, lines));
  }
  for (const [test, parts] of written) {
    tests.set(test, { lines: parts.flatMap(({ name, lines }) => name ? referenceTo(name) : lines) });
  }
  return { tests, shared };
}

function splitBlocks(lines: readonly string[]): string[][] {
  const blocks: string[][] = [];
  for (const line of lines) {
    if (line.startsWith(INDENT) && blocks.length > 0) blocks.at(-1)!.push(line);
    else blocks.push([line]);
  }
  return blocks;
}

/** An entry's blocks, each as the one object that `blocks` has for its text. */
function noteBlocks(blocks: Map<string, Block>, entry: Entry, test: string): Block[] {
  const fewestLines = isByFunction(entry) ? 2 : FEWEST_TREE_LINES;
  return splitBlocks(entry.lines).map((lines) => {
    const text = lines.join("\n");
    if (!blocks.has(text)) {
      // A first line that itself ends like a block's name would be misread.
      const isWorthSharing = lines.length >= fewestLines && parseBlockName(lines[0]!).head === lines[0];
      blocks.set(text, { lines, tests: new Set(), isWorthSharing });
    }
    const block = blocks.get(text)!;
    block.tests.add(test);
    return block;
  });
}

function define(name: string, lines: readonly string[]): SharedBlock {
  return { name, lines: lines.slice(1).map((line) => line.slice(INDENT.length)) };
}

/**
 * A block that an unwritten entry refers to cannot change. Any other name goes to the block that most of its tests
 * now have in its place, so that an edit changes the shared lines and not the references.
 */
function reuseNames(blocks: ReadonlyMap<string, Block>, file: SnapshotFile, taken: Set<string>): void {
  const claims: { block: Block; name: string; votes: number }[] = [];
  const unchanged = new Map<string, Block>();
  for (const [name, definitions] of Map.groupBy(file.shared, ({ name }) => name)) {
    const [text, ...rivals] = new Set(definitions.map((block) => writtenOut(block).join("\n")));
    const block = blocks.get(text!);
    if (!block || rivals.length > 0) continue;
    unchanged.set(name, block);
    if (taken.has(name)) block.name ??= name;
    else claims.push({ block, name, votes: 0 });
  }
  const formerNames = new Map(Array.from(file.tests, ([test, section]) => [
    test,
    Map.groupBy(new Set(referencesIn(section)), (name) => parseBlockName(name).head),
  ]));
  for (const block of blocks.values()) {
    if (block.lines.length === 1) continue;
    const names = [...block.tests].flatMap((test) => formerNames.get(test)?.get(block.lines[0]!) ?? []);
    for (const [name, { length }] of Map.groupBy(names, (name) => name)) {
      claims.push({ block, name, votes: unchanged.get(name) === block ? length + TIE_BREAK : length });
    }
  }
  for (const { block, name } of claims.sort((a, b) => b.votes - a.votes)) {
    if (!block.name && !taken.has(name)) taken.add(block.name = name);
  }
}

/** @param isUnrivalled No other branch can be handing out the same ordinals, so they alone set names apart. */
function giveNames(blocks: Iterable<Block>, isUnrivalled: boolean, taken: Set<string>): void {
  const lastOrdinals = new Map<string, number>();
  for (const block of blocks) {
    if (block.name || block.tests.size < 2 || !block.isWorthSharing) continue;
    const [firstTest] = block.tests;
    const parts = { head: block.lines[0]!, test: isUnrivalled ? undefined : firstTest, ordinal: 1 };
    const stem = renderBlockName(parts);
    parts.ordinal = lastOrdinals.get(stem) ?? 1;
    while (taken.has(renderBlockName(parts))) parts.ordinal++;
    lastOrdinals.set(stem, parts.ordinal);
    taken.add(block.name = renderBlockName(parts));
  }
}
