// Rows as a sequence diagram, for Mermaid and for the HTML page to draw. This module also runs in the page, so
// it keeps to the rules in html/script.ts.

import type { Line, Row } from "./row.ts";
import { clipAround, clipMiddle, differenceOf } from "./text.ts";
import { waysToChanges } from "./ways.ts";

/** A lifeline: the test, a source file, or something outside the project. */
export interface Party {
  name: string;
  isOutside: boolean;
}

export type Mark = "added" | "removed" | undefined;

interface Label {
  text: string;
  mark: Mark;
  /** The text of its other version, if it has changed. */
  unlike?: string;
}

/** `from`, `to` and `at` are positions among the parties. */
export type Event =
  | Label & { type: "call" | "later" | "reply" | "throw"; from: number; to: number }
  | Label & { type: "note"; at: number }
  /** A `busy` block lasts for as long as a call does. */
  | Label & { type: "busy" | "loop" | "task"; at: number; events: Event[] };

export interface Sequence {
  parties: Party[];
  events: Event[];
  /** How many events there are, at all levels. */
  size: number;
}

export const DEEPEST_SEQUENCE = 48;

/**
 * Shows the changes, and as many levels of the other calls as fit in `wanted` events. A call whose own calls
 * are left out ends in an ellipsis.
 *
 * @param most Where to stop if even the least detail is longer.
 */
export function sequenceOf(root: Row, wanted: number, most: number): Sequence {
  let best = sequenceAt(root, 0, most);
  for (let detail = 1; detail < DEEPEST_SEQUENCE; detail++) {
    const fuller = sequenceAt(root, detail, wanted + 1);
    if (fuller.size > wanted) break;
    best = fuller;
  }
  return best;
}

/** @param detail How many levels to open under a call that holds no change. */
export function sequenceAt(root: Row, detail: number, most: number): Sequence {
  const parties: Party[] = [{ name: "test", isOutside: false }];
  const ways = waysToChanges(root);
  let size = 0;
  let isCut = false;
  /** The worker or child process in which the present row runs. */
  let side = 0;

  function indexOf(party: Party): number {
    const index = parties.findIndex(({ name, isOutside }) =>
      name === party.name && isOutside === party.isOutside
    );
    return index < 0 ? parties.push(party) - 1 : index;
  }

  function note(at: number, text: string, mark?: Mark): Event {
    size++;
    return { type: "note", at, text, mark };
  }

  function eventsOf(rows: Row[], at: number, levels: number, depth: number): Event[] {
    // With the least detail, neighbours are shown beside a change but not beside each of its callers.
    const isOnTheWay = detail === 0 && rows.some((row) => ways.has(row))
      && rows.every(({ state }) => state === "inside" || state === "same");
    return rows.flatMap((row) => {
      if (isCut || isOnTheWay && !ways.has(row)) return [];
      isCut = size >= most;
      return isCut ? [note(at, "… and more")] : eventsOfRow(row, at, levels, depth);
    });
  }

  function eventsOfRow(row: Row, at: number, levels: number, depth: number): Event[] {
    const { state, rows } = row;
    const isNewChange = ways.delete(row);
    const line = row.after ?? row.before;
    const isGroup = line?.kind === "repeat" || line?.kind === "task";
    const isOpen = rows && depth < DEEPEST_SEQUENCE && (isNewChange || isGroup || levels > 0);
    const under = (at: number): Event[] =>
      isOpen ? eventsOf(rows, at, isNewChange || isGroup ? levels : levels - 1, depth + 1) : [];
    if (!line) return [note(at, `… ${row.fold}`), ...isNewChange ? under(at) : []];

    const mark = state === "added" || state === "removed" ? state : undefined;
    const was = state === "changed" ? row.before! : line;
    const ellipsis = isOpen || rows?.length === 0 ? "" : " …";
    const inBlock = (type: "loop" | "task", text: string, mark: Mark, events: Event[]): Event[] => {
      size++;
      return [{ type, at, text, mark, events: events.length > 0 ? events : [note(at, "…")] }];
    };
    /** One part of the line: once if it is as it was, and else as it was and as it is. */
    const versions = (part: (line: Line, mark: Mark) => Event | undefined): Event[] => {
      const isSteady = JSON.stringify(part(was, mark)) === JSON.stringify(part(line, mark));
      const events = isSteady ? [part(line, mark)] : [part(was, "removed"), part(line, "added")];
      const present = events.filter((event) => event !== undefined);
      const [old, current] = present;
      if (old && current) [old.unlike, current.unlike] = [current.text, old.text];
      size += present.length;
      return present;
    };

    let events: Event[];
    if (line.kind === "repeat") events = under(at);
    else if (line.kind === "task" && line.name === "pending timer") events = [note(at, line.name)];
    else if (line.kind === "task" && line.name) events = inBlock("loop", line.name, mark, under(at));
    else if (line.kind === "task") events = inBlock("task", "concurrently", mark, under(at));
    else if (line.kind === "wait") {
      if (!line.name && state === "same") return [];
      events = versions(({ name, returned }, mark) => ({
        type: "note",
        at,
        text: returned ? "return" : `await ${name}`.trim(),
        mark,
      }));
    } else {
      const outer = side;
      const to = line.kind === "effect" && line.name === "reply" ? side : indexOf(partyOf(line));
      if (line.kind === "effect" && /^(?:worker|process) /.test(line.name)) side = to;
      events = versions((line, mark) => callOf(line, at, to, mark, ellipsis));
      const inner = under(to);
      side = outer;
      if (inner.length > 0) events.push({ type: "busy", at: to, text: "", mark, events: inner });
      events.push(...versions((line, mark) => endOf(line, to, at, mark)));
    }
    if (line.count === was.count) return line.count ? inBlock("loop", timesOf(line), mark, events) : events;
    const recounted = (line.count ?? 1) > (was.count ?? 1) ? "added" : "removed";
    return inBlock("loop", `${timesOf(line)}, not ${timesOf(was)}`, recounted, events);
  }

  const events = eventsOf(root.rows ?? [], 0, detail, 0);
  return { parties, events: events.length > 0 ? events : [note(0, "no calls")], size };
}

export function timesOf({ count = 1 }: Line): string {
  return count === 1 ? "once" : `${count.toLocaleString("en-US")} times`;
}

export function callOf(line: Line, from: number, to: number, mark: Mark, ellipsis: string): Event {
  const { later, joined, awaited, returned, resumed, name, transaction, args } = line;
  const text = [
    later ? "later:" : joined && "joined:",
    resumed && "resumed:",
    awaited ? "await" : returned && "return",
    name,
    transaction && `(${transaction} transaction)`,
    args && `← ${args}`,
  ].filter(Boolean).join(" ");
  return { type: later ? "later" : "call", from, to, text: text + ellipsis, mark };
}

/** A plain return is not drawn: it would double the diagram and say nothing. */
export function endOf(line: Line, from: number, to: number, mark: Mark): Event | undefined {
  if (line.throws !== undefined) return { type: "throw", from, to, text: `throws ${line.throws}`, mark };
  if (line.unfinished) return { type: "note", at: from, text: "unfinished", mark };
  return line.result === undefined ? undefined : { type: "reply", from, to, text: line.result, mark };
}

export function partyOf({ kind, name, file = "" }: Line): Party {
  if (kind === "function") return { name: file, isOutside: false };
  const [, side, script] =
    kind === "effect" && /^(worker|process) (?:start |message |terminate )?(.+)/.exec(name) || [];
  if (side) return { name: `${side} ${script}`, isOutside: true };
  const host = /^(?:fetch|http) \S+ \w+:\/\/([^/]+)/.exec(name)?.[1];
  const family = name.split(kind === "spy" ? "." : /[. ]/)[0]!;
  const families = new Map([
    ["fetch", "network"],
    ["http", "network"],
    ["serve", "server"],
    ["respond", "server"],
    ["Deno", "files"],
    ["fs", "files"],
    ["run", "subprocess"],
  ]);
  return { name: kind === "spy" ? family : host ?? families.get(family) ?? family, isOutside: true };
}

/** The sign tells a change apart where there is no colour. */
export function labelOf({ text, mark, unlike }: Event, most: number): string {
  const label = unlike
    ? clipAround(text, differenceOf(text, unlike)[0].length, most)
    : clipMiddle(text, most);
  return (mark === "added" ? "+ " : mark === "removed" ? "− " : "") + label;
}
