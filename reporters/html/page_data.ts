// What the page is told. Things that recur are stored once, and referred to by their position.

import type { Line, Row } from "../flow/row.ts";
import type { Group } from "../wording.ts";

/** Our words at even positions, and the user's names at odd ones. */
export type Sentence = string[];

export interface PageChange {
  sentence: Sentence;
  /** In `excerpts`. */
  excerpt?: number | undefined;
  /** For a change of branch, the arm as a row of its own. */
  arm?: Row | undefined;
}

export interface Excerpt {
  file: string;
  /** The line to look at. */
  line: number;
  /** The number of the first of `lines`. */
  start: number;
  /** Empty where the source was not at hand. */
  lines: string[];
}

/** A test, a snapshot entry or a test file. */
export interface PageEntry {
  file: string;
  name?: string | undefined;
  message?: string | undefined;
  /** In `changes`. */
  changes?: number[] | undefined;
  /** In `rows`: the row above its calls. */
  flow?: number | undefined;
}

/** A row's state, then in `lines` its line before and after, then in `rows` those under it, then its fold. */
export type PackedRow = [Row["state"], number | null, number | null, number[] | null, string?];

export interface PageData {
  project: string;
  headline: string;
  ok: boolean;
  acceptCommand: string | undefined;
  /** In `changes` and in `entries`. */
  causes: { id: string; changes: number[]; tests: number[] }[];
  groups: (Omit<Group, "members"> & { members: number[] })[];
  entries: PageEntry[];
  changes: PageChange[];
  excerpts: Excerpt[];
  rows: PackedRow[];
  lines: Line[];
}
