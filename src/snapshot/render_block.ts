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
    ...block.ways.size + block.labels.size > 0 ? renderWays(block, inherited) : [],
    ...block.branches.toSorted(compareBranches).map(renderBranch),
    ...block.mark ? [MARKS_PREFIX + block.mark] : [],
  ];
}

export function underHead(head: string, lines: readonly string[]): string[] {
  return [head, ...lines.map((line) => INDENT + line)];
}

/** Whether a block's ways read best with no labels, one step a line. */
export function isPlain(ways: Block["ways"]): boolean {
  const only = ways.size === 1 ? ways.get(1) : undefined;
  if (!only) return false;
  return countLines(only) <= linesOf(only).size + 1 + MOST_REPEATED_LINES;
}

function linesOf(way: Way, lines: Set<string> = new Set()): Set<string> {
  for (const word of way) "round" in word ? linesOf(word.round, lines) : lines.add(word.line);
  return lines;
}

function renderWays(block: Block, inherited: Block["labels"]): string[] {
  const ways = [...block.ways.size > 0 ? block.ways : [[1, []] as const]].sort(([a], [b]) => a - b);
  if (block.labels.size + inherited.size === 0 && ways[0]![1].length > 0 && isPlain(block.ways)) {
    return plainLines(ways[0]![1]);
  }
  const own = new Map(block.labels);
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
  const data = Map.groupBy(ways, ([number]) => Math.ceil(number / WAYS_IN_A_LINE)).values().map((row) =>
    row.map(([number, way]) => `${number}: ${way.map(textOf).join(" ") || NO_STEPS_WORD}`).join(" | ")
  ).toArray();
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

function renderBranch({ label, mark, isEntered, exceptions }: Branch): string {
  const arm = `${escapeText(label)} #${mark}`;
  if (exceptions.length === 0) return `${isEntered ? "branch" : "not"}: ${arm}`;
  const tests = exceptions.map(([first, last]) => first === last ? first : `${first}-${last}`).join(" ");
  return `branch: ${arm} ${isEntered ? "except " : ""}in tests ${tests}`;
}
