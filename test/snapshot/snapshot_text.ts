// Snapshots as text, with no disk.

import { Buffer } from "node:buffer";
import { call } from "../../src/reduce/trace.ts";
import { toEntry, toTrace } from "../../src/snapshot/codec.ts";
import { EMPTY_FILE, parseFile, renderFile } from "../../src/snapshot/file_format.ts";
import { revise } from "../../src/snapshot/revise.ts";
import { entriesOf } from "../../src/snapshot/shared_blocks.ts";

export const fn = (name, ...steps) => call({ name, file: "a.ts", steps });
export const flow = (...steps) => ({ options: {}, steps, arms: [] });

const fileOf = (content) => parseFile(Buffer.from(content), "x.trace");

export const entriesIn = (content, mostBytes = 1e9) => entriesOf(fileOf(content), "x.trace", mostBytes);
export const traceIn = (content, test) => toTrace(entriesIn(content).get(test), "x.trace", 1e9);

/** The text once the given tests have these traces or entries. With no text, a fresh recording. */
export function updated(content, tests) {
  const file = content === undefined ? EMPTY_FILE : fileOf(content);
  const revisions = Object.entries(tests).map(([name, test]) => [name, test?.steps ? toEntry(test) : test]);
  return renderFile(revise(file, entriesOf(file, "x.trace", 1e9), new Map(revisions)));
}

export const recorded = (tests) => updated(undefined, tests);

/** The lines that only one side has, as in a diff. */
export function changedLines(before, after) {
  const only = (text, other, sign) => {
    const rest = other.split("\n");
    return text.split("\n").filter((line) => !rest.includes(line) || !rest.splice(rest.indexOf(line), 1))
      .map((line) => `${sign} ${line.trim()}`);
  };
  return [...only(before, after, "-"), ...only(after, before, "+")];
}
