// Snapshots as text, with no disk.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { call, repeat } from "../../src/reduce/trace.ts";
import { toEntry, toTrace } from "../../src/snapshot/codec.ts";
import { entryLines, isSameText } from "../../src/snapshot/entry.ts";
import { EMPTY_FILE, parseFile, renderFile } from "../../src/snapshot/file_format.ts";
import { revise } from "../../src/snapshot/revise.ts";
import { entriesOf } from "../../src/snapshot/shared_blocks.ts";

export const fn = (name, ...steps) => call({ name, file: "a.ts", steps });
export const flow = (...steps) => ({ options: {}, steps, arms: [] });

const fileOf = (content) => parseFile(Buffer.from(content), "x.trace");

export const entriesIn = (content) => entriesOf(fileOf(content));
export const traceIn = (content, test) => toTrace(entriesIn(content).get(test), "x.trace", 1e9);

/** The text once the given tests have these traces or entries. With no text, a fresh recording. */
export function updated(content, tests) {
  const file = content === undefined ? EMPTY_FILE : fileOf(content);
  const revisions = Object.entries(tests).map(([name, test]) => [name, test?.steps ? toEntry(test) : test]);
  return renderFile(revise(file, entriesOf(file), new Map(revisions)));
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

/** Asserts that a snapshot has these traces and no others, for the quick check too. */
export function assertHolds(content, tests) {
  const entries = entriesIn(content);
  assert.deepEqual([...entries.keys()], Object.keys(tests).filter((name) => tests[name]).sort());
  for (const [name, entry] of entries) {
    assert.deepEqual(entryLines(toTrace(entry, "x.trace", 1e9)), entryLines(tests[name]), name);
    assert.ok(isSameText(entry, tests[name]), name);
  }
}

export const arm = (name, label) => ({ name, file: "a.ts", label, mark: "0a1b2" });
export const marked = (trace, marks) => ({
  ...trace,
  code: Object.entries(marks).sort().map(([name, mark]) => ({ name, file: "a.ts", mark })),
});

/** A long trace. Each size takes `row` and `parse` other ways. */
export function parsing(size, { eof = fn("eof", fn("pos")), last = [], arms = [] } = {}) {
  const row = (index) => fn("row", repeat(index + size + 2, [fn("cell", eof)]), eof);
  return { ...flow(fn("parse", ...Array.from({ length: 30 }, (_, index) => row(index)), ...last)), arms };
}

export const setUp = (last) => fn("setUp", fn("connect"), fn("migrate"), fn("seed"), fn(last));

/** Tests that each start with the same step, and go on to a call of their own. */
export const after = (step, ...names) =>
  Object.fromEntries(names.map((name) => [name, flow(step, fn(name))]));

/** A long trace for each of the one-letter names. */
export const parsings = (names, options) =>
  Object.fromEntries([...names].map((name) => [name, parsing(name.charCodeAt(0) - 97, options)]));
