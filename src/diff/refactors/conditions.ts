// The label of an arm, read back as the decision that it stands for.

export interface Condition {
  syntax: "if" | "?:" | "switch" | "catch";
  text: string;
  /** The arm is that of a condition that holds. */
  holds: boolean;
}

const OPERAND = /"(?:[^"\\]|\\.)*"|[\w$#]+(?:\??\.[\w$#]+)*/g;
const VARIABLE = /^[A-Za-z_$][\w$]*/;

export function conditionOf(label: string): Condition {
  const plain = label.replace(/ \[\d+\]$/, "");
  const [, keyword, test, side] = /^(if )?\((.*)\)(?: \?)? (then|else)$/.exec(plain) ?? [];
  if (side) return { syntax: keyword ? "if" : "?:", text: test!, holds: side === "then" };
  const [, subject, value] = /^switch \((.*)\) (?:case (.*)|default)$/.exec(plain) ?? [];
  if (!subject) return { syntax: "catch", text: plain, holds: true };
  return { syntax: "switch", text: `${subject} === ${value ?? ""}`, holds: value !== undefined };
}

export function isSame(a: Condition, b: Condition): boolean {
  // A `default` is the `else` of whichever case comes last.
  const isDefault = !a.holds && [a, b].some(({ syntax }) => syntax === "switch");
  return a.holds === b.holds
    && (a.text === b.text || isDefault && (a.text.startsWith(b.text) || b.text.startsWith(a.text)));
}

/**
 * The same but for its variables.
 *
 * @param hasParameters A variable may stand for more than another variable: a literal, or a chain of properties.
 */
export function isAlike(a: Condition, b: Condition, hasParameters: boolean): boolean {
  // A long label is cut short, and not always at the same place.
  const isCut = a.text.endsWith("…") || b.text.endsWith("…");
  const [frame, otherFrame] = [a, b].map(({ text }) =>
    text.replace(OPERAND, "_").replace(/[()]|.?…$/g, "")
  ) as [string, string];
  if (
    a.holds !== b.holds
    || !(isCut ? frame.startsWith(otherFrame) || otherFrame.startsWith(frame) : frame === otherFrame)
  ) return false;
  const [ours, theirs] = [a.text.match(OPERAND) ?? [], b.text.match(OPERAND) ?? []];
  const standsFor = (operand: string, other: string): boolean => {
    const rest = operand.replace(VARIABLE, "");
    return rest !== operand
      && (hasParameters ? other.endsWith(rest) : other !== rest && other.replace(VARIABLE, "") === rest);
  };
  return ours.slice(0, isCut ? Math.min(ours.length, theirs.length) - 1 : ours.length).every((
    operand,
    index,
  ) => operand === theirs[index] || standsFor(operand, theirs[index]!) || standsFor(theirs[index]!, operand));
}

/** As in a helper like `assert`, whose callers have the real conditions. */
export function isParameter({ text, holds }: Condition): boolean {
  return holds && /^!?[A-Za-z_$][\w$]*$/.test(text);
}

/** @param word As in `total()`. */
export function hasCallOf({ text }: Condition, word: string): boolean {
  return text.split(/[^\w$#(]|(?<=\()/).includes(word.slice(0, -1));
}
