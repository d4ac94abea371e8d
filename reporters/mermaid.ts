// Traces as Mermaid sequence diagrams.

import { Merger } from "./flow/merger.ts";
import type { Row } from "./flow/row.ts";
import { type Event, labelOf, type Mark, type Sequence, sequenceOf } from "./flow/sequence.ts";
import { clip } from "./flow/text.ts";
import type { Trace } from "./kit.ts";

/** Mermaid refuses a longer text. */
const MOST_CHARACTERS = 50_000;
const LONGEST_LABEL = 90;
const ROOM_FOR_ROWS = 2_000;

const ARROWS = { call: "->>", later: "-)", reply: "-->>", throw: "--x" } as const;
/** Translucent, so that they suit a light page and a dark one. */
const TINTS = { added: "rgba(46, 160, 67, 0.2)", removed: "rgba(248, 81, 73, 0.2)" } as const;

/**
 * Draws a trace as a Mermaid sequence diagram, with a lifeline for each source file and for each thing outside
 * the project. Of a large trace it shows the top levels, and marks with an ellipsis what it leaves out.
 *
 * @example
 * ```ts
 * import { sequenceDiagram } from "tracelock/reporters";
 *
 * console.log(sequenceDiagram({ options: {}, steps: [], arms: [] }));
 * ```
 */
export function sequenceDiagram(trace: Trace): string {
  return draw(new Merger().merge(trace.steps, trace.steps, ROOM_FOR_ROWS), 200, 200);
}

/** Draws the way to what differs between two traces: removed calls in red with `−`, new ones in green with `+`. */
export function changeDiagram(before: Trace, after: Trace): string {
  return draw(new Merger().merge(before.steps, after.steps, ROOM_FOR_ROWS), 16, 50);
}

function draw(root: Row, wanted: number, most: number): string {
  const text = textOf(sequenceOf(root, wanted, most));
  return text.length <= MOST_CHARACTERS ? text : draw(root, wanted >> 1, most >> 1);
}

function textOf({ parties, events }: Sequence): string {
  const declarations = parties.map(({ name }, index) =>
    `participant p${index} as ${escape(clip(name, LONGEST_LABEL))}`
  );
  return ["sequenceDiagram", ...indented([...declarations, ...linesOf(events, undefined)]), ""].join("\n");
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** @param tint The mark that a block around these events already shows. */
function linesOf(events: Event[], tint: Mark): string[] {
  const runs: { mark: Mark; lines: string[] }[] = [];
  for (const [index, event] of events.entries()) {
    const { mark } = event;
    const previous = events[index - 1];
    if (!previous || previous.mark !== mark) runs.push({ mark, lines: [] });
    const { lines } = runs.at(-1)!;
    const own = linesOfEvent(event, mark ?? tint);
    // Tasks in a row run beside each other, which takes one block with several parts.
    if (event.type === "task" && previous?.type === "task" && lines.length > 0) {
      lines.splice(-1, 1, "and", ...own.slice(1));
    } else lines.push(...own);
  }
  return runs.flatMap(({ mark, lines }) =>
    mark && mark !== tint ? [`rect ${TINTS[mark]}`, ...indented(lines), "end"] : lines
  );
}

function linesOfEvent(event: Event, tint: Mark): string[] {
  const label = escape(labelOf(event, LONGEST_LABEL));
  if ("from" in event) return [`p${event.from}${ARROWS[event.type]}p${event.to}: ${label}`];
  if (event.type === "note") return [`Note over p${event.at}: ${label}`];
  const inner = linesOf(event.events, tint);
  if (event.type === "busy") return [`activate p${event.at}`, ...inner, `deactivate p${event.at}`];
  return [`${event.type === "loop" ? "loop" : "par"} ${label}`, ...indented(inner), "end"];
}

/**
 * Writes as entities whatever Mermaid would read as a statement, a comment, HTML, Markdown or a formula, and
 * the characters with which it marks entities while it works.
 */
function escape(text: string): string {
  const entity = (character: string): string => `#${character.codePointAt(0)};`;
  const escaped = text.replace(/[#;%&<>`$@\\"ﬂ°¶]|(?<=^:?(?:no)?wrap):/gi, entity)
    // After the word "style", Mermaid takes `:…#…;` for a colour and drops the semicolon.
    .replace(/:(?=\S*#)/g, entity);
  return escaped.trim() === "" ? entity(" ") : escaped;
}
