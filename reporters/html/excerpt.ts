import { shown } from "../wording.ts";
import type { Excerpt } from "./page_data.ts";

const MOST_ABOVE = 3;
const MOST_BELOW = 24;

/** The block that starts at a line, with the lines that stand right above it. Indentation tells where it ends. */
export function excerptOf(
  { file, line }: { file: string; line: number },
  source: string | undefined,
): Excerpt {
  const lines = source?.split(/\r\n|[\n\r\u2028\u2029]/) ?? [];
  if (line < 1 || line > lines.length) return { file: shown(file), line, start: line, lines: [] };
  const indentOf = (number: number): number => lines[number - 1]!.search(/\S/);
  const isBlank = (number: number): boolean => indentOf(number) < 0;
  let [start, end] = [line, line];
  while (start > Math.max(1, line - MOST_ABOVE) && !isBlank(start - 1)) start--;
  while (end < Math.min(lines.length, line + MOST_BELOW)) {
    end++;
    if (!isBlank(end) && indentOf(end) <= indentOf(line) && !/[{(]\s*$/.test(lines[end - 1]!)) break;
  }
  while (end > line && isBlank(end)) end--;
  const texts = lines.slice(start - 1, end).map((text) => shown(text.replaceAll("\t", "  ")));
  return { file: shown(file), line, start, lines: texts };
}
