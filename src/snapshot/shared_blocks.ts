// Reads the entries that use the blocks at the end of a file. There are two kinds. One is written by function, and
// has blocks of its own only for what the shared ones do not say of it:
//
//   uses shared blocks, as test 7
//   in the test
//     parse (lib.ts) [way 12]
//
// The other is a tree, with one line for each step that is left to the shared blocks:
//
//   shared: await setUp (db.ts)
//   await listOrders (orders.ts)

import type { CodeMark, Step, Trace } from "../reduce/trace.ts";
import type { Block, Callee, Way } from "./block.ts";
import { wayOfTest } from "./by_function.ts";
import { type Entry, toEntry } from "./entry.ts";
import { attempt, LineError } from "./errors.ts";
import type { Section, SharedSection, SnapshotFile } from "./file_format.ts";
import { assignMarks, compareFunctions, parseMarks, withoutMarks } from "./marks.ts";
import { armsStart, parseArms, parseOptions, parseSteps } from "./parse.ts";
import { type NumberedLine, parseBlock, parseBlocks, parsePlain } from "./parse_block.ts";
import { parseRevision, withoutRevision, withRevision } from "./revision_line.ts";
import { compareArms, Unfolding } from "./unfold.ts";

export const STEP_PREFIX = "shared: ";
const USES = /^uses shared blocks(?:, as test ([1-9]\d{0,8}))?$/;

export function renderUses(number: number | undefined): string {
  return `uses shared blocks${number === undefined ? "" : `, as test ${number}`}`;
}

/** An entry that uses shared blocks, as it was read. */
export interface Reading {
  /** Its trace, less the marks. */
  flow: Trace;
  marks(): CodeMark[];
  unfolding: Unfolding;
  /** By which shared branches name the test. */
  number?: number | undefined;
  /** For a tree, the steps that it leaves to the shared blocks. */
  sharedSteps?: Way;
}

export function usesSharedBlocks({ lines }: Section): boolean {
  return lines.some((line) => line.startsWith(STEP_PREFIX) || USES.test(line));
}

/** The shared blocks of a file. Each is parsed when it is first needed, so damage to one leaves the others alone. */
export class SharedBlocks {
  readonly #sections: Map<string, SharedSection[]>;
  readonly #parsed = new Map<string, Block | LineError>();

  constructor(sections: readonly SharedSection[]) {
    this.#sections = Map.groupBy(sections, ({ head }) => head);
  }

  /** Throws a LineError. */
  readonly get = (callee: Callee): Block | undefined => {
    let block = this.#parsed.get(callee.head);
    if (!block) {
      const [section, second] = this.#sections.get(callee.head) ?? [];
      if (!section) return undefined;
      block = second
        ? new LineError((second.lineNumber ?? 0) - 1, "starts a second block for the same function")
        : attempt(() => parseBlock(callee, numbered(section)));
      this.#parsed.set(callee.head, block);
    }
    if (block instanceof LineError) throw block;
    return block;
  };

  /** A LineError counts the lines of the file. */
  read(entry: Section): Reading | LineError {
    const section = { ...entry, lines: withoutRevision(entry.lines) };
    return attempt(() => {
      const { options, next } = inFile(section, () => parseOptions(section.lines, 0));
      const uses = USES.exec(section.lines[next] ?? "");
      if (!uses) return this.#readTree(section, options, next);
      const [first, ...lines] = numbered(section).slice(next);
      const unfolding = new Unfolding(parseBlocks(lines, (callee) => this.get(callee)?.labels), this.get);
      const steps = unfolding.stepsOf(wayOfTest(unfolding.own, first!.at));
      const number = uses[1] ? Number(uses[1]) : undefined;
      const flow = { options, steps, arms: unfolding.arms(number) };
      return { flow, marks: () => unfolding.marks(), unfolding, number };
    });
  }

  #readTree(section: Section, options: Trace["options"], start: number): Reading {
    const lines = withoutMarks(section.lines);
    const end = armsStart(lines);
    const unfolding = new Unfolding(new Map(), this.get);
    const parts: Step[][] = [];
    const own: Step[][] = [];
    const shared: Way[] = [];
    for (let from = start, index = start; index <= end; index++) {
      if (index < end && !lines[index]!.startsWith(STEP_PREFIX)) continue;
      own.push(inFile(section, () => parseSteps(lines, from, index)));
      parts.push(own.at(-1)!);
      if (index === end) break;
      shared.push(
        parsePlain([{ text: lines[index]!.slice(STEP_PREFIX.length), at: placeOf(section, index) }], ""),
      );
      parts.push(unfolding.stepsOf(shared.at(-1)!));
      from = index + 1;
    }
    const arms = [...unfolding.arms(), ...inFile(section, () => parseArms(lines, end))].sort(compareArms)
      .filter((arm, index, all) => index === 0 || compareArms(arm, all[index - 1]!) !== 0);
    const marks = inFile(section, () => parseMarks(section.lines));
    return {
      flow: { options, steps: parts.flat(), arms },
      marks: () => [...unfolding.marks(), ...assignMarks(marks, own.flat())],
      unfolding,
      sharedSteps: shared.flat(),
    };
  }
}

/** A file's entries, each complete in itself. One that uses shared blocks is put together only when it is asked for. */
export function entriesOf({ tests, shared }: SnapshotFile): Map<string, Entry> {
  const blocks = new SharedBlocks(shared);
  const entryOf = (section: Section): Entry => {
    const revision = parseRevision(section.lines);
    let lines: Entry["lines"] | undefined;
    const resolve = ({ marks } = { marks: true }): Trace | LineError => {
      const reading = blocks.read(section);
      if (reading instanceof LineError) return reading;
      return withRevision(withCode(reading.flow, marks ? reading.marks() : []), revision);
    };
    return {
      resolve,
      revision,
      get fault(): string | undefined {
        const trace = resolve();
        return trace instanceof LineError ? `line ${trace.line + 1} ${trace.message}` : undefined;
      },
      get lines(): Entry["lines"] {
        if (lines) return lines;
        const trace = resolve();
        return lines = trace instanceof LineError ? section.lines : toEntry(trace).lines;
      },
    };
  };
  return new Map(
    Array.from(
      tests,
      ([name, section]) => [name, usesSharedBlocks(section) ? entryOf(section) : { ...section }],
    ),
  );
}

/** Of two marks for one function, the later holds. */
function withCode(trace: Trace, marks: readonly CodeMark[]): Trace {
  const byFunction = new Map(marks.map((mark) => [`${mark.file}\0${mark.name}`, mark]));
  return marks.length > 0 ? { ...trace, code: [...byFunction.values()].sort(compareFunctions) } : trace;
}

function placeOf({ lineNumbers }: Section, index: number): number {
  return (lineNumbers?.[index] ?? 0) - 1;
}

function numbered(section: Section): NumberedLine[] {
  return section.lines.map((text, index) => ({ text, at: placeOf(section, index) }));
}

/** Has a LineError count the lines of the file instead of the section's. */
function inFile<T>(section: Section, parse: () => T): T {
  const parsed = attempt(parse);
  if (parsed instanceof LineError) throw new LineError(placeOf(section, parsed.line), parsed.message);
  return parsed;
}
