import { type Arm, isCall, repeat, type Step, type Trace } from "../reduce/trace.ts";
import { LineError } from "./errors.ts";
import { parseArm, type ParsedLine, parseLine, renderLine, subjectOf } from "./line.ts";
import { parseOptions, splitIndent } from "./parse.ts";
import {
  ARMS_PREFIX,
  BLOCK_PREFIX,
  EMPTY_WAY,
  TEST_BLOCK,
  WAY_SEPARATOR,
  WAY_SUFFIX,
  WAYS_PREFIX,
} from "./render_by_function.ts";
import { identityOf } from "./ways.ts";

/** A step that has been read, and can be built once those under it are. */
interface Item {
  /** The line that it was read from. */
  index: number;
  build: ParsedLine["build"];
  /** The steps of a repeat, or the block and way that hold the steps of a call. */
  under: List | { head: string; way: number };
  step?: Step;
}

interface List {
  items: Item[];
  /** Set when building starts, and complete when it is as long as `items`. */
  steps?: Step[];
}

/** The lines under one head, and the file that they take for granted. */
interface Block {
  lines: readonly string[];
  start: number;
  end: number;
  file: string;
}

/**
 * Reads back an entry that is written by function. Throws a LineError.
 *
 * A block that nothing calls is no fault: a merge leaves one where it edits the shared block of its caller.
 */
export function parseByFunction(lines: readonly string[]): Trace {
  const { options, next } = parseOptions(lines, 0);
  const waysByHead = new Map<string, List[]>();
  const arms: Arm[] = [];
  for (let index = next, end; index < lines.length; index = end) {
    const head = lines[index]!;
    for (end = index + 1; end < lines.length && splitIndent(lines, end).depth > 0;) end++;
    const prefix = [BLOCK_PREFIX, ARMS_PREFIX].find((prefix) => head.startsWith(prefix));
    const file = head === TEST_BLOCK ? "" : prefix && parseLine(head.slice(prefix.length), "")?.file;
    if (file === undefined) throw new LineError(index, "does not start the block of a function");
    if (waysByHead.has(head)) throw new LineError(index, "starts a second block for the same function");
    const block = { lines, start: index + 1, end, file };
    if (prefix === ARMS_PREFIX) readArms(block, arms);
    else {
      waysByHead.set(
        head,
        lines[end - 1]!.trimStart().startsWith(WAYS_PREFIX) ? readLabelled(block) : [readPlain(block)],
      );
    }
  }
  return { options, steps: buildSteps(waysByHead), arms };
}

function readArms({ lines, start, end, file }: Block, arms: Arm[]): void {
  for (let index = start; index < end; index++) {
    const arm = parseArm(splitIndent(lines, index).text, file);
    if (!arm) throw new LineError(index, "is not a branch");
    arms.push(arm);
  }
}

function readLine(text: string, file: string, index: number, way = 1): Item {
  const line = parseLine(text, file);
  if (!line) throw new LineError(index, "is not a call");
  // Only the line of a group makes no step by itself.
  const alone = line.build([]);
  const subject = alone && subjectOf(alone);
  const head = subject && isCall(subject) ? BLOCK_PREFIX + renderLine(identityOf(subject), "") : "";
  return { index, build: line.build, under: subject ? { head, way } : { items: [] } };
}

function readPlain({ lines, start, end, file }: Block): List {
  const open: List[] = [{ items: [] }];
  for (let index = start; index < end; index++) {
    const { depth, text } = splitIndent(lines, index);
    if (depth > open.length) throw new LineError(index, "is indented too far");
    open.length = depth;
    const suffix = WAY_SUFFIX.exec(text);
    const item = readLine(text.slice(0, suffix?.index), file, index, Number(suffix?.[1] ?? 1));
    open.at(-1)!.items.push(item);
    if ("items" in item.under) open.push(item.under);
  }
  return open[0]!;
}

function readLabelled({ lines, start, end, file }: Block): List[] {
  const last = end - 1;
  const itemsByWord = new Map<string, Item>();
  for (let index = start; index < last; index++) {
    const [, label, text] = /^([a-zA-Z]+) = (.+)$/.exec(splitIndent(lines, index).text) ?? [];
    if (!label || itemsByWord.has(label)) {
      throw new LineError(index, "does not give a call a label of its own");
    }
    itemsByWord.set(label, { ...readLine(text!, file, index), index: last });
  }
  const itemOf = (word: string): Item => {
    const known = itemsByWord.get(word);
    if (known) return known;
    const [, count, label = "", way = 1] = /^(?:([1-9]\d{0,14})×)?([a-zA-Z]+)([1-9]\d*)?$/.exec(word) ?? [];
    const labelled = itemsByWord.get(label);
    if (!labelled) throw new LineError(last, `has "${word.slice(0, 20)}", which is no label of its block`);
    const item = count
      ? repeatOf(count, { items: [itemOf(word.slice(count.length + 1))] }, last)
      : { index: last, build: labelled.build, under: { ...labelled.under, way: Number(way) } };
    itemsByWord.set(word, item);
    return item;
  };
  const data = splitIndent(lines, last).text.slice(WAYS_PREFIX.length);
  return data.split(WAY_SEPARATOR).map((way) =>
    way === EMPTY_WAY ? { items: [] } : readWay(way, itemOf, last)
  );
}

function readWay(text: string, itemOf: (word: string) => Item, index: number): List {
  const open: List[] = [{ items: [] }];
  for (const [word, count] of text.matchAll(/([1-9]\d{0,14})×\(|\)|[^ )]+/g)) {
    if (count) {
      const round = { items: [] };
      open.at(-1)!.items.push(repeatOf(count, round, index));
      open.push(round);
    } else if (word === ")" && open.length > 1) open.pop();
    else open.at(-1)!.items.push(itemOf(word));
  }
  if (open.length > 1) throw new LineError(index, "has a bracket that is not closed");
  return open[0]!;
}

function repeatOf(count: string, round: List, index: number): Item {
  return {
    index,
    under: round,
    build: (steps) => steps.length > 0 ? repeat(Number(count), steps) : undefined,
  };
}

/** Builds each way once, however often it was taken. */
function buildSteps(waysByHead: ReadonlyMap<string, List[]>): Step[] {
  const onlyEmptyWay: List[] = [{ items: [], steps: [] }];
  const listUnder = ({ under, index }: Item): List => {
    const list = "items" in under ? under : (waysByHead.get(under.head) ?? onlyEmptyWay)[under.way - 1];
    if (!list) throw new LineError(index, "names a way that the function does not have");
    return list;
  };
  const root = waysByHead.get(TEST_BLOCK)![0]!;
  const path = [root];
  while (path.length > 0) {
    const list = path.at(-1)!;
    const steps = list.steps ??= [];
    const item = list.items[steps.length];
    if (!item) path.pop();
    else if (item.step) steps.push(item.step);
    else {
      const inner = listUnder(item);
      if (!inner.steps) path.push(inner);
      else if (inner.steps.length < inner.items.length) {
        throw new LineError(item.index, "names a way inside itself");
      } else {
        const step = item.build(inner.steps);
        if (!step) throw new LineError(item.index, "is not a call");
        item.step = step;
      }
    }
  }
  return root.steps!;
}
