// Long texts made short, with what matters kept. This module also runs in the HTML page, so it keeps to the rules
// in html/script.ts.

/** Cuts a long text short, between two characters. */
export function clip(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** A statement says the most at its two ends. */
export function clipMiddle(text: string, most: number): string {
  if (text.length <= most) return text;
  const end = wordsFrom(text, text.length - (most >> 1));
  return wordsUpTo(text, most - end.length) + end;
}

/** Keeps the start of a text, and what stands around the position `at`. */
export function clipAround(text: string, at: number, most: number): string {
  const [head, context] = [Math.floor(most * 0.4), most >> 2];
  if (text.length <= most || at + context < most) return wordsUpTo(text, most);
  const rest = wordsFrom(text, Math.min(at - context, text.length - most + head));
  return wordsUpTo(text, head) + wordsUpTo(rest, most - head);
}

/** Half a word reads as another word, so it is dropped, unless it is long. */
export function wordsUpTo(text: string, most: number): string {
  return text.length > most ? clip(text, most).replace(/ \S{0,14}…$/, " …") : text;
}

export function wordsFrom(text: string, start: number): string {
  return text.slice(start).replace(/^\S{0,14}(?= )|^[\udc00-\udfff]/, "");
}

/** A text in three parts: the words that start `other` too, those that differ, and those that end both. */
export function differenceOf(text: string, other: string): [string, string, string] {
  const [words, others] = [text.split(/( )/), other.split(/( )/)];
  const most = Math.min(words.length, others.length);
  let [start, end] = [0, 0];
  while (start < most && words[start] === others[start]) start++;
  while (start + end < most && words.at(-1 - end) === others.at(-1 - end)) end++;
  const part = (from: number, to?: number): string => words.slice(from, to).join("");
  return [part(0, start), part(start, words.length - end), part(words.length - end)];
}
