// What the page is told. Things that recur are stored once, and referred to by their position.

import type { Line, Row } from "../flow/row.ts";
import type { Group } from "../groups.ts";
import type { DiffRow, Impact } from "../kit.ts";
import type { Standing } from "../ranking.ts";
import type { Sentence } from "../wording.ts";

export interface PageChange {
  sentence: Sentence;
  impact: Impact;
  /** In `excerpts`. */
  excerpt?: number | undefined;
  /** For a change of branch, the arm as a row of its own. */
  arm?: Row | undefined;
}

export interface PageCause {
  id: string;
  impact: Impact;
  standing: Standing;
  sentence: Sentence;
  /** In `changes`. The sentence tells the first. */
  changes: number[];
  /** Its own lines of the first test's diff. Empty where those are all that the test has. */
  diff: DiffRow[];
  /** In `entries`. */
  tests: number[];
}

export interface PageViolation {
  id: string;
  rule: string;
  sentence: Sentence;
  path: { name: string; place: string }[];
  /** In `excerpts`. */
  excerpt?: number | undefined;
  /** In `entries`. */
  tests: number[];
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
  hasNotices: boolean;
  /** How many causes have each impact. */
  impacts: string;
  /** What a comparison was made with. */
  base: Sentence | undefined;
  caveats: Sentence[];
  acceptCommand: string | undefined;
  violations: PageViolation[];
  causes: PageCause[];
  groups: (Omit<Group, "members"> & { members: number[]; isPassedOver: boolean })[];
  entries: PageEntry[];
  changes: PageChange[];
  excerpts: Excerpt[];
  rows: PackedRow[];
  lines: Line[];
}
