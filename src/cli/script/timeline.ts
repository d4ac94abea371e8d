// When each call ran, in the Trace Event format that Perfetto and Chrome's performance panel open.

import type { Frame } from "../../record/recording.ts";
import { functionAt } from "../../record/sites.ts";

/** Keeps the file at a size that a browser can open. */
const MOST_SLICES = 500_000;

const now = performance.now.bind(performance);

interface Slice {
  frame: Frame;
  start: number;
  end: number | undefined;
}

/**
 * An async call has one slice for each stretch in which it ran, so slices always nest. Its whole life, waiting
 * included, is a span on a track of its own.
 */
export class Timeline {
  /** How many slices there was no room for. */
  dropped = 0;
  readonly #slices: Slice[] = [];
  readonly #open: (Slice | undefined)[] = [];

  /** Runs inside the user's code. */
  readonly onEdge = (edge: "enter" | "leave", frame: Frame): void => {
    if (edge === "leave") {
      const slice = this.#open.pop();
      if (slice) slice.end = now();
    } else if (this.#slices.length < MOST_SLICES) {
      const slice = { frame, start: now(), end: undefined };
      this.#slices.push(slice);
      this.#open.push(slice);
    } else {
      this.dropped++;
      this.#open.push(undefined);
    }
  };

  /** @param title Names the track. */
  render(title: string): string {
    const last = now();
    const events: object[] = [{ name: "thread_name", ph: "M", args: { name: title } }];
    const lives = new Map<Frame, { start: number; end: number; isResumed: boolean }>();
    for (const { frame, start, end = last } of this.#slices) {
      events.push({
        ...labelOf(frame),
        ph: "X",
        ts: microseconds(start),
        dur: microseconds(end) - microseconds(start),
      });
      const life = lives.get(frame);
      lives.set(frame, { start: life?.start ?? start, end, isResumed: !!life });
    }
    for (const [frame, { start, end, isResumed }] of lives) {
      if (!isResumed) continue;
      const span = { ...labelOf(frame), cat: "async", id: events.length };
      events.push({ ...span, ph: "b", ts: microseconds(start) }, { ...span, ph: "e", ts: microseconds(end) });
    }
    return `{"traceEvents":[\n${
      events.map((event) => JSON.stringify({ ...event, pid: 1, tid: 1 })).join(",\n")
    }\n]}\n`;
  }
}

function microseconds(time: number): number {
  return Math.round(time * 1000);
}

function labelOf({ site, extra }: Frame): object {
  const declared = functionAt(site);
  return {
    name: extra?.note?.name ?? declared?.name,
    cat: declared ? "function" : "effect",
    args: { source: declared && `${declared.file}:${declared.line}`, throws: extra?.note?.throws },
  };
}
