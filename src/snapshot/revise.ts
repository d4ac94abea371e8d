// Puts new entries into a file. The text of the others stays as it is, and so does what the shared blocks say of them.
//
// Of two branches that change different tests, at most one changes more than half of those that reach a function.
// Only that one may rewrite the function's shared block, so the two never change the same lines.

import { compareText } from "../reduce/trace.ts";
import { type Callee, compareCallees, singlesOf, THE_TEST, wording } from "./block.ts";
import { type Draft, draftsOf } from "./drafts.ts";
import { type Entry, isSameLines, type Revisions } from "./entry.ts";
import { attempt, LineError } from "./errors.ts";
import type { Section, SharedSection, SnapshotFile } from "./file_format.ts";
import { mergeBlock } from "./merge_block.ts";
import { parseHead } from "./parse_block.ts";
import { renderBlock } from "./render_block.ts";
import { renderDraft } from "./render_draft.ts";
import { type Reading, SharedBlocks, usesSharedBlocks } from "./shared_blocks.ts";
import { WayNumbers } from "./way_numbers.ts";

/** Who reaches a callee. */
interface Usage {
  callee: Callee;
  drafts: Draft[];
  /** The entries that are not being written. */
  kept: Reading[];
  /** The numbers of the shared ways that those take. */
  keptWays: Set<number>;
  /** How many of the entries that reached it are being written or removed. */
  replaced: number;
}

/** @param stored The entries of `file`. */
export function revise(
  file: SnapshotFile,
  stored: ReadonlyMap<string, Entry>,
  revisions: Revisions,
): SnapshotFile {
  const untouched = new Map(file.tests);
  const written = new Map<string, Entry>();
  for (const [test, entry] of [...revisions].sort(([a], [b]) => compareText(a, b))) {
    if (entry && stored.has(test) && isSameLines(entry.lines, stored.get(test)!.lines)) continue;
    untouched.delete(test);
    if (entry) written.set(test, entry);
  }
  const tests = new Map<string, Section>(untouched);
  for (const [test, { lines }] of written) tests.set(test, { lines });

  const before = new SharedBlocks(file.shared);
  const former = new Map<string, Reading>();
  for (const [test, section] of file.tests) {
    if (!usesSharedBlocks(section)) continue;
    const reading = before.read(section);
    if (!(reading instanceof LineError)) former.set(test, reading);
    // What a damaged entry needs is not known, so nothing shared may change while it stays.
    else if (untouched.has(test)) return { tests, shared: file.shared };
  }

  // Two branches can hardly both do this much to a file.
  const isSweeping = untouched.size < file.tests.size / 2 || written.size > 2 * file.tests.size;
  const drafts = draftsOf(written, [...former.values()], tests.size);
  const usages = usagesOf(drafts, former, untouched, file.shared);
  const isShared = drafts.length > 1 || former.keys().some((test) => untouched.has(test));
  const rewritten = chooseRewritten(usages, before, isSweeping && isShared);
  numberTests(drafts, former, untouched, isSweeping);
  const numbers = new WayNumbers(drafts, former, {
    isFixed: (head, number) => rewritten.has(head) && usages.get(head)!.keptWays.has(number),
    isInUse(head, number): boolean {
      const { callee, keptWays } = usages.get(head)!;
      return keptWays.has(number) || !rewritten.has(head) && !!before.get(callee)?.ways.has(number);
    },
  });

  const shared = file.shared.filter(({ head }) => !rewritten.has(head) && (!isSweeping || usages.has(head)));
  for (const head of rewritten) {
    const usage = usages.get(head)!;
    if (usage.drafts.length + usage.kept.length === 0) continue;
    const block = attempt(() => before.get(usage.callee));
    const lines = renderBlock(
      mergeBlock(usage.callee, block instanceof LineError ? undefined : block, usage, numbers),
    );
    if (lines.length > 0 || usage.callee.kind === "function") shared.push({ head, lines });
  }
  const calleeAt = (head: string): Callee => usages.get(head)?.callee ?? { ...THE_TEST, head };
  shared.sort((a, b) => compareCallees(calleeAt(a.head), calleeAt(b.head)));

  const after = new SharedBlocks(shared);
  for (const draft of drafts) tests.set(draft.test, { lines: renderDraft(draft, after, numbers) });
  return { tests, shared };
}

/** By head. Those of the drafts come first, each after one of its callers. */
function usagesOf(
  drafts: readonly Draft[],
  former: ReadonlyMap<string, Reading>,
  untouched: ReadonlyMap<string, Section>,
  shared: readonly SharedSection[],
): Map<string, Usage> {
  const usages = new Map<string, Usage>();
  const usageOf = (callee: Callee): Usage => {
    if (!usages.has(callee.head)) {
      usages.set(callee.head, { callee, drafts: [], kept: [], keptWays: new Set(), replaced: 0 });
    }
    return usages.get(callee.head)!;
  };
  for (const draft of drafts) {
    for (const { callee } of draft.callees.values()) usageOf(callee).drafts.push(draft);
  }
  for (const [test, reading] of former) {
    const { reached, own } = reading.unfolding;
    for (const [head, { callee }] of new Map<string, { callee: Callee }>([...own, ...reached])) {
      if (callee === THE_TEST) continue;
      const usage = usageOf(callee);
      if (!untouched.has(test)) {
        usage.replaced++;
        continue;
      }
      usage.kept.push(reading);
      for (const [number, { isOwn }] of reached.get(head)?.ways ?? []) if (!isOwn) usage.keptWays.add(number);
    }
  }
  for (const { head } of shared) {
    const callee = parseHead(head);
    if (callee) usageOf(callee);
  }
  return usages;
}

/** The heads of the shared blocks that this update may write, change or remove. */
function chooseRewritten(
  usages: ReadonlyMap<string, Usage>,
  before: SharedBlocks,
  isSweeping: boolean,
): Set<string> {
  const rewritten = new Set<string>();
  const calledByRewritten = new Set<string>();
  for (const [head, { callee, drafts, kept, replaced }] of usages) {
    const block = attempt(() => before.get(callee));
    const hasMost = replaced > kept.length;
    // Two branches could add blocks at the same place, so a small update adds one only to save writing it twice.
    const isAdded = isSweeping || drafts.length > 1 && calledByRewritten.has(head);
    const isFree = block
      ? hasMost || kept.length === 0 && isSweeping || block instanceof LineError
      : (hasMost || kept.length === 0) && isAdded;
    if (!isFree) continue;
    rewritten.add(head);
    const ways = drafts.flatMap(({ callees }) => callees.get(head)!.ways);
    for (const word of singlesOf(ways.map(wording(callee.file, () => 1)))) {
      if (word.callee) calledByRewritten.add(word.callee.head);
    }
  }
  return rewritten;
}

/** A test keeps its number. New ones are handed out only where no other branch can be handing out the same. */
function numberTests(
  drafts: readonly Draft[],
  former: ReadonlyMap<string, Reading>,
  untouched: ReadonlyMap<string, Section>,
  isSweeping: boolean,
): void {
  const taken = new Set(Array.from(former, ([test, { number }]) => untouched.has(test) ? number : undefined));
  let highest = former.values().reduce((highest, { number = 0 }) => Math.max(highest, number), 0);
  for (const draft of drafts) {
    if (draft.sharedSteps) continue;
    const number = former.get(draft.test)?.number;
    if (number !== undefined && !taken.has(number)) draft.number = number;
    else if (isSweeping) draft.number = ++highest;
    taken.add(draft.number);
  }
}
