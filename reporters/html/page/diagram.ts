// A sequence diagram as SVG. Its text is monospaced, so it can be laid out without being measured.

import { type Event, labelOf, type Sequence } from "../../flow/sequence.ts";
import { clip } from "../../flow/text.ts";
import type { Element } from "./browser.ts";
import { type Attributes, set, svg } from "./dom.ts";

export const METRICS = {
  character: 7.25,
  row: 27,
  head: 30,
  margin: 14,
  bar: 4,
  longestLabel: 64,
  longestName: 36,
};

export function widthOf(text: string): number {
  // Ideographs and emoji take two columns.
  return (text.length + (text.match(/[\u2e80-\ud7af\uff00-\uff60]/g)?.length ?? 0)) * METRICS.character;
}

/** The outermost parties of an event itself, and the room that its label needs. */
export function spanOf(event: Event): { left: number; right: number; width: number } {
  const [from, to] = "from" in event ? [event.from, event.to] : [event.at, event.at];
  const width = widthOf(labelOf(event, METRICS.longestLabel)) + (from === to ? 64 : 36);
  return { left: Math.min(from, to), right: Math.max(from, to), width };
}

/** Where each lifeline stands, so that every label has room, and last the right edge. */
export function columnsOf({ parties, events }: Sequence): number[] {
  const halves = parties.map(({ name }) => widthOf(clip(name, METRICS.longestName)) / 2 + 12);
  const all = [...events];
  for (const event of all) if ("events" in event) all.push(...event.events);
  const spans = all.map(spanOf);
  const columns = [METRICS.margin + Math.max(halves[0]!, 30)];
  for (let index = 1; index <= parties.length; index++) {
    const needs = spans.filter(({ left, right }) => Math.max(right, left + 1) === index).map((
      { left, width },
    ) => columns[left]! + width);
    columns.push(
      Math.max(columns[index - 1]! + halves[index - 1]! + (halves[index] ?? 0) + METRICS.margin, ...needs),
    );
  }
  return columns;
}

export function diagramOf(sequence: Sequence): Element {
  const { head, row, bar, margin } = METRICS;
  const columns = columnsOf(sequence);
  const width = columns.at(-1)!;
  const [tints, frames, bars, messages]: [Element[], Element[], Element[], Element[]] = [[], [], [], []];
  /** How many calls each party is in the middle of. */
  const busy = sequence.parties.map(() => 0);
  const edgeOf = (party: number): number => columns[party]! + Math.min(busy[party]!, 4) * bar;
  let y = head + 12;

  function label(event: Event, attributes: Attributes): Element {
    const text = labelOf(event, METRICS.longestLabel);
    return svg("text", attributes, text, !text.endsWith(event.text) && svg("title", {}, event.text));
  }

  function drawMessage(event: Event & { from: number; to: number }): void {
    const { from, to } = event;
    const isLeftward = to <= from;
    const start = to < from ? columns[from]! - bar : edgeOf(from);
    const tip = isLeftward ? edgeOf(to) + bar : columns[to]! - bar;
    const level = y + row - 6;
    const shaft = to === from ? `M${start} ${level - 11}h22v11H${tip}` : `M${start} ${level}H${tip}`;
    const back = isLeftward ? 7 : -7;
    messages.push(svg(
      "g",
      { class: `message ${event.type} ${event.mark ?? ""}` },
      svg("path", { class: "shaft", d: shaft }),
      svg("path", { class: "tip", d: `M${tip + back} ${level - 3.5}L${tip} ${level}l${back} 3.5` }),
      label(
        event,
        to === from ? { x: start + 28, y: level - 2 } : { x: Math.min(start, tip) + 10, y: level - 6 },
      ),
    ));
  }

  function draw(event: Event, nesting: number): void {
    const top = y;
    if ("from" in event) drawMessage(event);
    else if (event.type !== "busy") {
      messages.push(label(
        { ...event, text: event.type === "loop" ? `loop ${event.text}` : event.text },
        { class: `${event.type} ${event.mark ?? ""}`, x: edgeOf(event.at) + 10, y: y + 19 },
      ));
    }
    if (event.type !== "busy") y += row;
    if (event.mark && y > top) {
      tints.push(svg("rect", { class: `tint ${event.mark}`, y: top, width: "500%", height: row }));
    }
    if (!("events" in event)) return;
    if (event.type === "busy") {
      busy[event.at]!++;
      const shape = svg("rect", { class: "bar", x: edgeOf(event.at) - 2 * bar, y: top - 6, width: 2 * bar });
      bars.push(shape);
      for (const inner of event.events) draw(inner, nesting);
      set(shape, { height: y - top + 4 });
      busy[event.at]!--;
      return;
    }
    for (const inner of event.events) draw(inner, nesting + 1);
    const inset = Math.min(nesting, 3) * 4;
    const [left, right] = extentOf(event, columns);
    const shape = { x: left - 26 + inset, y: top + 3, width: right - left + 44 - 2 * inset, height: y - top };
    frames.push(svg("rect", { class: "frame", rx: 5, ...shape }));
    y += 7;
  }

  for (const event of sequence.events) draw(event, 0);
  const height = y + margin;
  const lifelines = sequence.parties.map(({ name, isOutside }, index) => {
    const [x, text] = [columns[index]!, clip(name, METRICS.longestName)];
    const half = widthOf(text) / 2 + 12;
    return svg(
      "g",
      { class: isOutside ? "party outside" : "party" },
      svg("path", { d: `M${x} ${head}V${height}` }),
      svg("rect", { x: x - half, y: 1, width: 2 * half, height: head - 1, rx: isOutside ? head / 2 : 6 }),
      svg("text", { x, y: 20 }, text, text !== name && svg("title", {}, name)),
    );
  });
  const attributes = {
    viewBox: `0 0 ${width} ${height}`,
    preserveAspectRatio: "xMinYMin",
    role: "img",
    "aria-label": "Sequence diagram of the calls above",
  };
  const drawing = svg("svg", attributes, ...tints, ...lifelines, ...frames, ...bars, ...messages);
  // It shrinks to fit while it can still be read, and scrolls after that.
  drawing.style.setProperty("min-width", `${width * 0.8}px`);
  drawing.style.setProperty("max-height", `${height}px`);
  return drawing;
}

/** A wide diagram has its deepest calls, and so most changes, beyond the right edge. */
export function scrollToChanges(view: Element): void {
  const diagram = view.querySelector(".diagram");
  const changes = [...diagram?.querySelectorAll(".message:is(.added, .removed)") ?? []]
    .map((message) => message.getBoundingClientRect());
  if (!diagram || changes.length === 0) return;
  const frame = diagram.getBoundingClientRect();
  const room = 4 * METRICS.margin;
  diagram.scrollLeft = Math.min(
    Math.max(...changes.map(({ right }) => right)) + room - frame.right,
    Math.max(...changes.map(({ left }) => left)) - METRICS.margin - frame.left,
  );
}

/** How far left and right an event reaches, with its label and all that it holds. */
export function extentOf(event: Event, columns: number[]): [left: number, right: number] {
  const { left, right, width } = spanOf(event);
  const inner = "events" in event ? event.events.flatMap((event) => extentOf(event, columns)) : [];
  const edges = [columns[left]!, columns[right]!, columns[left]! + width - 12, ...inner];
  return [Math.min(...edges), Math.max(...edges)];
}
