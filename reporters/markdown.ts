// A run as GitHub's Markdown, for a pull-request comment or a job summary.

import { clip } from "./flow/sequence.ts";
import {
  type Cause,
  type Change,
  counted,
  diffLines,
  painter,
  type Reporter,
  type RunReport,
} from "./kit.ts";
import { changeDiagram } from "./mermaid.ts";
import {
  type Group,
  groupsOf,
  headlineOf,
  type Member,
  sentenceParts,
  shown,
  shownMessage,
} from "./wording.ts";

/** GitHub refuses a longer comment. */
const LONGEST_COMMENT = 65_536;
/** GitHub draws each diagram in a frame of its own, and a page with many is slow. */
const MOST_DIAGRAMS = 10;
/** Causes explained in full. The rest get a line each. */
const MOST_CAUSES = 25;
const MOST_SENTENCES = 8;
const MOST_DIFF_LINES = 30;
const MOST_LISTED = 30;
const MOST_MESSAGES = 5;

/** One part of the report, from its shortest form to its fullest. */
type Section = (() => string)[];

/** Writes the run as a pull-request comment: each cause once, with its diff and a Mermaid diagram. */
export const markdown: Reporter = {
  name: "markdown",
  onRun(report, output): void {
    output.write(renderMarkdown(report, LONGEST_COMMENT));
  },
};

/**
 * A run as Markdown of at most `mostCharacters`. Where that is too little, details go first and then whole
 * causes, and the text says so.
 */
export function renderMarkdown(report: RunReport, mostCharacters: number): string {
  const groups = groupsOf(report);
  const counts = groups.map(({ title, members }) =>
    `${title}: **${members.length.toLocaleString("en-US")}**`
  );
  const head = blocks(`## ${report.ok ? "✅" : "❌"} tracelock: ${headlineOf(report)}`, counts.join(" · "));
  const foot = report.acceptCommand === undefined
    ? ""
    : blocks("If that is intended, accept it:", fenced("sh", shownMessage(report.acceptCommand)));
  const notice = blocks("_Shortened to fit. The `html` reporter shows all of it._");

  const causes = report.causes.slice(0, MOST_CAUSES).map(causeSection);
  if (report.causes.length > MOST_CAUSES) causes.push(otherCausesSection(report.causes.slice(MOST_CAUSES)));
  const lists = groups.filter(({ id }) => !["matched", "drifted", "updated"].includes(id)).map(groupSection);
  // The lists are few, so they are given room before the causes, which could take all of it.
  const { texts, isWhole } = fit([...lists, ...causes], mostCharacters - (head + notice + foot).length);
  const body = [...causes, ...lists].map((section) => texts.get(section) ?? "").join("");
  const text = head + body + (isWhole ? "" : notice) + foot;
  return text.length <= mostCharacters
    ? text.slice(0, -1)
    : clip(head, mostCharacters).slice(0, mostCharacters);
}

/** Gives each section its shortest form, then each its next, for as long as there is room. */
function fit(sections: Section[], room: number): { texts: Map<Section, string>; isWhole: boolean } {
  const texts = new Map<Section, string>();
  let isWhole = true;
  for (let form = 0; sections.length > 0; form++) {
    sections = sections.filter((section) => {
      const text = section[form]!();
      const growth = text.length - (texts.get(section)?.length ?? 0);
      if (growth > room) return isWhole = false;
      room -= growth;
      texts.set(section, text);
      return form + 1 < section.length;
    });
  }
  return { texts, isWhole };
}

function titleOf({ changes, tests }: Cause): string {
  return `${sentence(changes[0]!)}: ${counted(tests.length, "test")}`;
}

function causeSection(cause: Cause, index: number): Section {
  const { changes: [headline, ...rest], tests } = cause;
  const example = tests[0]!;
  const { location } = headline!;
  const title = blocks(`### ${titleOf(cause)}`);
  const explanation = (): string =>
    title + blocks(
      location ? `At ${code(`${location.file}:${location.line}`)}` : "",
      list(rest, MOST_SENTENCES, sentence),
      example.diff.length === 0
        ? ""
        : fenced("diff", diffLines(example.diff, MOST_DIFF_LINES, painter(false)).join("\n")),
    );
  const diagram = (): string => {
    const { before, after, diff } = example;
    if (!before || !after || diff.length === 0 || index >= MOST_DIAGRAMS) return "";
    const drawing = blocks(
      `${nameOf(example)}:`,
      fenced("mermaid", changeDiagram(before, after).trimEnd()),
    );
    return details("Sequence diagram", drawing, index === 0);
  };
  const names = (): string =>
    details(counted(tests.length, "test"), blocks(list(tests, MOST_LISTED, nameOf)));
  return [() => title, () => explanation() + names(), () => explanation() + diagram() + names()];
}

function otherCausesSection(causes: Cause[]): Section {
  const heading = blocks(`### ${counted(causes.length, "more cause")}`);
  return [() => heading, () => heading + blocks(list(causes, 100, titleOf))];
}

function groupSection({ title, advice, members }: Group): Section {
  const heading = blocks(`### ${title}: ${members.length.toLocaleString("en-US")}`, advice);
  // One fault, such as a missing permission, gives many tests the same message.
  const byMessage = new Map<string, Member[]>();
  for (const member of members) {
    const message = member.message ?? "";
    (byMessage.get(message) ?? byMessage.set(message, []).get(message)!).push(member);
  }
  const explained = [...byMessage].slice(0, MOST_MESSAGES);
  const others = [...byMessage.values()].slice(MOST_MESSAGES).flat();
  return [() => heading, () =>
    heading + blocks(
      ...explained.flatMap(([message, members]) => [
        list(members, MOST_LISTED, nameOf),
        message && fenced("text", clip(shownMessage(message), 1_000)),
      ]),
      list(others, MOST_LISTED, nameOf),
    )];
}

function blocks(...texts: string[]): string {
  return texts.filter(Boolean).map((text) => `${text}\n\n`).join("");
}

function details(summary: string, body: string, isOpen = false): string {
  return `<details${isOpen ? " open" : ""}><summary>${summary}</summary>\n\n${body}</details>\n\n`;
}

function list<Item>(items: Item[], most: number, render: (item: Item) => string): string {
  const more = items.length > most ? [`… and ${(items.length - most).toLocaleString("en-US")} more`] : [];
  return [...items.slice(0, most).map(render), ...more].map((line) => `- ${line}`).join("\n");
}

function nameOf({ file, name }: Member): string {
  return name === undefined ? code(file) : `${code(name)} in ${code(file)}`;
}

function sentence(change: Change): string {
  return sentenceParts(change)
    .map((part, index) => index % 2 === 1 ? code(part) : part.replace(/[\\`*_~[\]<>&$#!|]/g, "\\$&")).join(
      "",
    );
}

/** All of the user's text goes in code, the only place where GitHub makes no link, mention or emoji of it. */
function code(text: string): string {
  const content = shown(text) || " ";
  const ticks = ticksAround(content, 1);
  const space = /^[` ]|[` ]$/.test(content) && content.trim() !== "" ? " " : "";
  return ticks + space + content + space + ticks;
}

function fenced(language: string, text: string): string {
  const ticks = ticksAround(text, 3);
  return `${ticks}${language}\n${text}\n${ticks}`;
}

function ticksAround(text: string, fewest: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(Math.max(fewest, ...runs.map(({ length }) => length + 1)));
}
