// GitHub's Markdown.

import { type Sentence, shown } from "../wording.ts";

export function blocks(...texts: string[]): string {
  return texts.filter(Boolean).map((text) => `${text}\n\n`).join("");
}

export function details(summary: string, body: string, isOpen = false): string {
  return `<details${isOpen ? " open" : ""}><summary>${summary}</summary>\n\n${body}</details>\n\n`;
}

export function list<Item>(items: Item[], most: number, render: (item: Item) => string): string {
  const more = items.length > most ? [`… and ${(items.length - most).toLocaleString("en-US")} more`] : [];
  return [...items.slice(0, most).map(render), ...more].map((line) => `- ${line}`).join("\n");
}

/** The parts of a sentence are as short as they may be already. */
export function prose(sentence: Sentence): string {
  return sentence.map((part, index) =>
    index % 2 === 1 ? code(part, Infinity) : part.replace(/[\\`*_~[\]<>&$#!|]/g, "\\$&")
  ).join("");
}

/** All of the user's text goes in code, the only place where GitHub makes no link, mention or emoji of it. */
export function code(text: string, most?: number): string {
  const content = shown(text, most) || " ";
  const ticks = ticksAround(content, 1);
  const space = /^[` ]|[` ]$/.test(content) && content.trim() !== "" ? " " : "";
  return ticks + space + content + space + ticks;
}

export function fenced(language: string, text: string): string {
  const ticks = ticksAround(text, 3);
  return `${ticks}${language}\n${text}\n${ticks}`;
}

function ticksAround(text: string, fewest: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(Math.max(fewest, ...runs.map(({ length }) => length + 1)));
}
