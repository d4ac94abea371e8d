import { isCall } from "../reduce/trace.ts";
import {
  type Block,
  type Branch,
  type Callee,
  calleeOf,
  compareBranches,
  HEAD_PREFIX,
  NO_STEPS_WORD,
  type Single,
  TEST_HEAD,
  THE_TEST,
  type Way,
  WAY_SUFFIX,
  type Word,
} from "./block.ts";
import { LineError } from "./errors.ts";
import { unescapeText } from "./escape.ts";
import { parseLine } from "./line.ts";
import { isMark, MARKS_PREFIX } from "./marks.ts";
import { INDENT } from "./render.ts";

/** Each level at least doubles the number of calls. */
const DEEPEST_REPEAT = 64;

const WAYS = /^\d+: /;
const BRANCH = /^(branch|not): (.+) #([0-9a-f]+)(?: (except )?in tests (\d+(?:[ -]\d+)*))?$/;

export interface NumberedLine {
  text: string;
  /** As a LineError counts. */
  at: number;
}

/** Undefined if this is not the first line of a block. */
export function parseHead(head: string): Callee | undefined {
  if (head === TEST_HEAD) return THE_TEST;
  const step = head.startsWith(HEAD_PREFIX) && parseLine(head.slice(HEAD_PREFIX.length), "")?.build([]);
  const callee = step && isCall(step) ? calleeOf(step) : undefined;
  return callee?.head === head ? callee : undefined;
}

/**
 * Reads the blocks of an entry, by their heads. Throws a LineError.
 *
 * @param labelsOf The labels that a callee's block may use without listing them.
 */
export function parseBlocks(
  lines: readonly NumberedLine[],
  labelsOf?: (callee: Callee) => Block["labels"] | undefined,
): Map<string, Block> {
  const blocks = new Map<string, Block>();
  for (let start = 0, end; start < lines.length; start = end) {
    const { text: head, at } = lines[start]!;
    const callee = parseHead(head);
    if (!callee) throw new LineError(at, "does not start the block of a function");
    if (blocks.has(head)) throw new LineError(at, "starts a second block for the same function");
    for (end = start + 1; lines[end]?.text.startsWith(INDENT);) end++;
    const body = lines.slice(start + 1, end).map(({ text, at }) => ({ text: text.slice(INDENT.length), at }));
    blocks.set(head, parseBlock(callee, body, labelsOf?.(callee)));
  }
  return blocks;
}

/** Reads back the lines of `renderBlock`. Throws a LineError. */
export function parseBlock(
  callee: Callee,
  lines: readonly NumberedLine[],
  inherited?: Block["labels"],
): Block {
  const branches: Branch[] = [];
  let mark: string | undefined;
  const steps = lines.filter(({ text, at }) => {
    if (/^(?:branch|not): /.test(text)) branches.push(parseBranch(text, at));
    else if (!text.startsWith(MARKS_PREFIX)) return true;
    else if (!isMark(mark = text.slice(MARKS_PREFIX.length))) throw new LineError(at, "is not a mark");
    return false;
  });
  const ways = steps.some(({ text }) => WAYS.test(text))
    ? parseLabelled(steps, callee.file, inherited)
    : { labels: new Map(), ways: new Map(steps.length > 0 ? [[1, parsePlain(steps, callee.file)]] : []) };
  return { callee, ...ways, branches: branches.sort(compareBranches), mark };
}

function parseBranch(text: string, at: number): Branch {
  const [, keyword, label, mark, except, tests] = BRANCH.exec(text) ?? [];
  if (!keyword || keyword === "not" && tests) throw new LineError(at, "is not a branch");
  const exceptions = tests?.split(" ").map((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return [first!, last!] as const;
  });
  const isEntered = tests ? !!except : keyword === "branch";
  return { label: unescapeText(label!), mark: mark!, isEntered, exceptions: exceptions ?? [] };
}

function parseSingle(line: string, file: string, way: number, at: number): Single {
  const step = parseLine(line, file)?.build([]);
  if (!step || step.kind === "repeat") throw new LineError(at, "is not a call");
  return { line, step, callee: isCall(step) ? calleeOf(step) : undefined, way, at };
}

/** Reads back the lines of `plainLines`. Throws a LineError. */
export function parsePlain(lines: readonly NumberedLine[], file: string): Way {
  const open: Word[][] = [[]];
  for (const { text, at } of lines) {
    const [prefix, indent, count] = /^((?: {2})*)(?:([1-9]\d{0,14})×(?: |$))?/.exec(text)!;
    const depth = indent!.length / INDENT.length;
    if (depth >= Math.min(open.length, DEEPEST_REPEAT)) throw new LineError(at, "is indented too far");
    if (/^\s/.test(text.slice(prefix.length))) throw new LineError(at, "is not indented by pairs of spaces");
    open.length = depth + 1;
    const suffix = WAY_SUFFIX.exec(text);
    const line = text.slice(prefix.length, suffix?.index);
    const round = count && !line ? [] : [parseSingle(line, file, Number(suffix?.[1] ?? 1), at)];
    open.at(-1)!.push(count ? { count: Number(count), round, at } : round[0]!);
    if (round.length === 0) open.push(round);
  }
  return open[0]!;
}

function parseLabelled(
  lines: readonly NumberedLine[],
  file: string,
  inherited: Block["labels"] | undefined,
): Pick<Block, "labels" | "ways"> {
  const labels = new Map<string, string>();
  const singles = new Map<string, Single>();
  for (const { text, at } of lines) {
    if (WAYS.test(text)) continue;
    const [, label, line] = /^([a-zA-Z]+) = (.+)$/.exec(text) ?? [];
    if (!label || labels.has(label)) throw new LineError(at, "does not give a call a label of its own");
    labels.set(label, line!);
    singles.set(label, parseSingle(line!, file, 1, at));
  }

  const singleOf = (label: string, at: number): Single | undefined => {
    const line = singles.has(label) ? undefined : inherited?.get(label);
    if (line) singles.set(label, parseSingle(line, file, 1, at));
    return singles.get(label);
  };

  const ways = new Map<number, Way>();
  for (const { text, at } of lines) {
    if (!WAYS.test(text)) continue;
    const words = new Map<string, Word>();
    const wordOf = (text: string): Word => {
      let word = words.get(text);
      if (word) return word;
      const match = /^(?:([1-9]\d{0,14})×)?([a-zA-Z]+)([1-9]\d{0,8})?$/.exec(text);
      const single = match && singleOf(match[2]!, at);
      if (!single) throw new LineError(at, `has "${text.slice(0, 20)}", which is no label of its block`);
      const count = match[1];
      word = { line: single.line, step: single.step, callee: single.callee, way: Number(match[3] ?? 1), at };
      words.set(text, word = count ? { count: Number(count), round: [word], at } : word);
      return word;
    };
    for (const part of text.split(" | ")) {
      const [, number, way] = /^([1-9]\d{0,8}): (.+)$/.exec(part) ?? [];
      if (!way || ways.has(Number(number))) {
        throw new LineError(at, "does not give a way a number of its own");
      }
      ways.set(Number(number), way === NO_STEPS_WORD ? [] : parseWay(way, wordOf, at));
    }
  }
  return { labels, ways };
}

function parseWay(text: string, wordOf: (text: string) => Word, at: number): Way {
  const open: Word[][] = [[]];
  for (const word of text.match(/[1-9]\d{0,14}×\(|\)|[^ )]+/g) ?? []) {
    if (/^[1-9]\d{0,14}×\($/.test(word)) {
      const round: Word[] = [];
      open.at(-1)!.push({ count: parseInt(word), round, at });
      if (open.push(round) > DEEPEST_REPEAT) {
        throw new LineError(at, "nests repeats deeper than any real trace");
      }
    } else if (word === ")" && open.length > 1) open.pop();
    else open.at(-1)!.push(wordOf(word));
  }
  if (open.length > 1) throw new LineError(at, "has a bracket that is not closed");
  return open[0]!;
}
