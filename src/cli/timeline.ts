// When each call ran, in the Trace Event format that Perfetto and Chrome's performance panel open.

import type { Frame } from "../record/frame.ts";
import { functionAt } from "../record/sites.ts";

/** Perfetto copes with this many, and the file stays near 100 MB. */
export const MOST_SLICES = 1_000_000;

const now = performance.now.bind(performance);

interface Slice {
  frame: Frame;
  start: number;
  end: number | undefined;
}

/** An async call has one slice for each stretch in which it ran, so slices always nest. */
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
    const thread = { pid: 1, tid: 1 };
    const last = now();
    const microseconds = (time: number): number => Math.round(time * 1000);
    const events = this.#slices.map(({ frame: { site, extra }, start, end = last }) => {
      const declared = functionAt(site);
      return JSON.stringify({
        name: extra?.note?.name ?? declared?.name,
        cat: declared ? "function" : "effect",
        ph: "X",
        ts: microseconds(start),
        dur: microseconds(end) - microseconds(start),
        ...thread,
        args: { source: declared && `${declared.file}:${declared.line}`, throws: extra?.note?.throws },
      });
    });
    const header = JSON.stringify({ name: "thread_name", ph: "M", ...thread, args: { name: title } });
    return `{"traceEvents":[\n${[header, ...events].join(",\n")}\n]}\n`;
  }
}
