// All that is needed once a test does not match its snapshot, and not before.

import type { Sources } from "../../diff/change.ts";
import { diffTraces } from "../../diff/diff.ts";
import { excerptOf } from "../../diff/excerpt.ts";
import { diffLines, locationLines, sentenceOf } from "../../diff/explain.ts";
import { worstImpact } from "../../diff/impact.ts";
import { KnownFunctions } from "../../diff/refactors/known_functions.ts";
import { SiteIndex } from "../../diff/site_index.ts";
import { evenOut } from "../../diff/timing/mod.ts";
import { treeDiff } from "../../diff/tree_diff.ts";
import { isFormat1 } from "../../format1/entries.ts";
import { loadedSites } from "../../record/sites.ts";
import type { CodeMark, Trace } from "../../reduce/trace.ts";
import type { TestResult } from "../../report/report.ts";
import { counted, type Paint, printable } from "../../shared/terminal.ts";
import type { Entry } from "../../snapshot/entry.ts";

export { withCodeMarks } from "../../diff/refactors/marks.ts";
export { toEntry, toTrace } from "../../snapshot/codec.ts";

/** The modules that this process has loaded. */
export const sources: SiteIndex = new SiteIndex(loadedSites());

const MOST_SENTENCES = 8;
const MOST_DIFF_LINES = 30;
const MOST_LOCATIONS = 8;

/** The changes between two traces, and the picture of them. */
export function compare(
  before: Trace,
  after: Trace,
  sources?: Sources,
  known?: KnownFunctions,
): Pick<TestResult, "changes" | "diff"> {
  const changes = diffTraces(before, after, sources, known);
  const isWorthDrawing = changes.some(({ type }) => type !== "options" && type !== "branch");
  return { changes, diff: isWorthDrawing ? treeDiff(...evenOut(before.steps, after.steps)) : [] };
}

export function functionsIn(
  entries: ReadonlyMap<string, Entry>,
  traceOf: (entry: Entry) => Trace,
): KnownFunctions {
  const marksOf = (entry: Entry): readonly CodeMark[] => {
    try {
      return isFormat1(entry) ? [] : traceOf(entry).code ?? [];
    } catch {
      // That entry's own test says what is wrong with it.
      return [];
    }
  };
  return new KnownFunctions(() => [...entries.values()].flatMap(marksOf));
}

export interface MessageSettings {
  paint: Paint;
  /** Turns a path from the project root into one from the working folder. */
  pathTo(file: string): string;
  /** The command that updates this file's snapshot. */
  updateCommand: string;
}

export function driftMessage(
  { name, changes, diff, before, after }: TestResult,
  { paint, pathTo, updateCommand }: MessageSettings,
): string {
  const shown = changes.slice(0, MOST_SENTENCES);
  const sentences = shown.map((change) => sentenceOf(change, paint));
  if (changes.length > shown.length) {
    sentences.push(paint("dim", `… and ${counted(changes.length - shown.length, "more change")}`));
  }
  // Where the whole picture does not fit, what is cut off may be the very change that matters.
  const picture = diff.length > MOST_DIFF_LINES ? excerptOf(shown, before!, after!, changes) : diff;
  const isRefactor = worstImpact(changes) === "refactor";
  const blocks = [
    sentences,
    diffLines(picture, MOST_DIFF_LINES, paint),
    locationLines(shown, pathTo, paint).slice(0, MOST_LOCATIONS),
  ];
  return [
    `The flow of "${printable(name)}" has changed${
      isRefactor ? ", by a refactor as far as a snapshot can tell. `failOn: \"flow\"` would let it pass" : ""
    }.`,
    ...blocks.filter((lines) => lines.length > 0).map((lines) => lines.map((line) => `  ${line}`).join("\n")),
    `If that is intended, accept it:\n  ${updateCommand}\n`,
  ].join("\n\n");
}

/** For `tracelock test`, which explains each cause once when the run is over. */
export function briefDriftMessage({ changes }: TestResult, { paint }: MessageSettings): string {
  const more = changes.length > 1 ? `, and ${counted(changes.length - 1, "more change")}` : "";
  return `The flow has changed: ${sentenceOf(changes[0]!, paint)}${more}.`;
}
