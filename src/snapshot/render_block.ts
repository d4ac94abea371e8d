import { isCall } from "../reduce/trace.ts";
import {
  type Block,
  type Branch,
  compareBranches,
  NO_STEPS_WORD,
  type Single,
  type Way,
  WAY_SUFFIX,
  type Word,
} from "./block.ts";
import { escapeText } from "./escape.ts";
import { MARKS_PREFIX } from "./marks.ts";
import { INDENT } from "./render.ts";

/** How many more lines a plain list may have than its labelled form. */
const MOST_REPEATED_LINES = 4;
/** A way's number decides its line, so that one more or one fewer moves no other. */
const WAYS_IN_A_LINE = 20;
const MOST_INITIALS = 3;

const NO_LABELS: Block["labels"] = new Map();

/**
 * The lines under a block's head. It lists all of `block.labels`, and makes up any more that it needs.
 *
 * @param inherited Labels that it may use without listing them.
 */
export function renderBlock(block: Block, inherited: Block["labels"] = NO_LABELS): string[] {
  return [
    ...renderWays(block.ways, (word) => word, block.labels, inherited),
    ...renderBranches(block.branches),
    ...block.mark ? [MARKS_PREFIX + block.mark] : [],
  ];
}

export function underHead(head: string, lines: readonly string[]): string[] {
  return [head, ...lines.map((line) => INDENT + line)];
}

/** Whether a block's ways read best with no labels, one step a line. */
export function isPlain<Item>(
  ways: ReadonlyMap<number, readonly Item[]>,
  wordOf: (item: Item) => Word,
): boolean {
  const only = ways.size === 1 ? ways.get(1) : undefined;
  if (!only) return false;
  const distinct = new Set<string>();
  let count = 0;
  return only.every((item) => {
    const way = [wordOf(item)];
    count += countLines(way);
    return count <= linesOf(way, distinct).size + 1 + MOST_REPEATED_LINES;
  });
}

function linesOf(way: Way, lines: Set<string>): Set<string> {
  for (const word of way) "round" in word ? linesOf(word.round, lines) : lines.add(word.line);
  return lines;
}

/** @param wordOf Lets each word be made only as it is written, since words take many times the room of their text. */
export function renderWays<Item>(
  ways: ReadonlyMap<number, readonly Item[]>,
  wordOf: (item: Item) => Word,
  labels: Block["labels"] = NO_LABELS,
  inherited: Block["labels"] = NO_LABELS,
): string[] {
  if (ways.size + labels.size === 0) return [];
  if (labels.size + inherited.size === 0 && ways.get(1)?.length && isPlain(ways, wordOf)) {
    return plainLines(ways.get(1)!.map(wordOf));
  }
  const own = new Map(labels);
  const labelsByLine = new Map([...inherited, ...own].map(([label, line]) => [line, label]));
  const nextLabel = labelling((label) => own.has(label) || inherited.has(label));
  const textOf = (word: Word): string => {
    if ("round" in word) {
      const round = word.round.map(textOf).join(" ");
      return `${word.count}×${loneCall(word) ? round : `(${round})`}`;
    }
    let label = labelsByLine.get(word.line);
    if (!label) {
      labelsByLine.set(word.line, label = nextLabel(word));
      own.set(label, word.line);
    }
    return word.way > 1 ? label + word.way : label;
  };
  const textOfWay = (number: number): string =>
    `${number}: ${ways.get(number)?.map((item) => textOf(wordOf(item))).join(" ") || NO_STEPS_WORD}`;
  const numbers = ways.size > 0 ? [...ways.keys()].sort((a, b) => a - b) : [1];
  const rows = Map.groupBy(numbers, (number) => Math.ceil(number / WAYS_IN_A_LINE));
  const data = Array.from(rows.values(), (row) => row.map(textOfWay).join(" | "));
  return [...Array.from(own, ([label, line]) => `${label} = ${line}`), ...data];
}

/** Labels are initials, not a, b, c, so that they can be read. Lines with the same ones go on with B, C, … Z, BA. */
function labelling(isTaken: (label: string) => boolean): (word: Single) => string {
  const counts = new Map<string, number>();
  return ({ step, line }) => {
    const name = isCall(step) && step.name || line;
    const words = name.slice(name.lastIndexOf(".") + 1).match(/[A-Z]+[a-z]*|[a-z]+/g) ?? ["x"];
    const initials = words.slice(0, MOST_INITIALS).map((word) => word[0]).join("").toLowerCase();
    for (let earlier = counts.get(initials) ?? 0;; earlier++) {
      let capitals = "";
      for (let rest = earlier; rest > 0; rest = Math.floor(rest / 26)) {
        capitals = String.fromCharCode(65 + rest % 26) + capitals;
      }
      if (isTaken(initials + capitals)) continue;
      counts.set(initials, earlier + 1);
      return initials + capitals;
    }
  };
}

/** A step that is repeated on its own shares its line with the count. */
function loneCall(word: Word): Single | undefined {
  const subject = "round" in word && word.round.length === 1 ? word.round[0]! : word;
  return "line" in subject ? subject : undefined;
}

function countLines(way: Way): number {
  return way.reduce(
    (sum, word) => sum + 1 + ("round" in word && !loneCall(word) ? countLines(word.round) : 0),
    0,
  );
}

export function plainLines(way: Way): string[] {
  return way.flatMap((word) => {
    const subject = loneCall(word);
    if ("round" in word && !subject) return underHead(`${word.count}×`, plainLines(word.round));
    const line = ("round" in word ? `${word.count}× ` : "") + subject!.line;
    // A name or a value may itself end like a way.
    return subject!.way > 1 || WAY_SUFFIX.test(line) ? `${line} [way ${subject!.way}]` : line;
  });
}

export function renderBranches(branches: readonly Branch[]): string[] {
  return branches.toSorted(compareBranches).map(renderBranch);
}

function renderBranch({ label, mark, isEntered, exceptions }: Branch): string {
  const arm = `${escapeText(label)} #${mark}`;
  if (exceptions.length === 0) return `${isEntered ? "branch" : "not"}: ${arm}`;
  const tests = exceptions.map(([first, last]) => first === last ? first : `${first}-${last}`).join(" ");
  return `branch: ${arm} ${isEntered ? "except " : ""}in tests ${tests}`;
}
