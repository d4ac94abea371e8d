// Two traces merged into one tree of plain data, which the diagrams and the HTML page draw.

import type { Step } from "../kit.ts";

/** What one line of a snapshot says, with its text made safe to show. Whatever does not apply is absent. */
export interface Line {
  /** A `repeat` is a group of steps. A single repeated step has its own kind, and a `count`. */
  kind: Step["kind"];
  /** For a wait, what it waits on. */
  name: string;
  count?: number | undefined;
  file?: string | undefined;
  awaited?: true | undefined;
  returned?: true | undefined;
  joined?: number | undefined;
  resumed?: true | undefined;
  transaction?: "inside" | "outside" | undefined;
  later?: true | undefined;
  unfinished?: true | undefined;
  throws?: string | undefined;
  args?: string | undefined;
  result?: string | undefined;
}

/** A step before and after, or a fold that stands for many. Equal subtrees share one row. */
export interface Row {
  /** `changed`: the line itself differs. `inside`: only something under it does. */
  state: "same" | "added" | "removed" | "changed" | "inside";
  before?: Line | undefined;
  after?: Line | undefined;
  /** On a row with no line, what it stands for: `40 unchanged`. */
  fold?: string | undefined;
  /** Absent where there was no room for them. */
  rows?: Row[] | undefined;
}
