import { type Impact, IMPACTS } from "../../diff/impact.ts";
import type { Finding } from "../../notices/finding.ts";
import type { TestStatus } from "../../report/report.ts";
import { isPending, type SavedRun, type TestFile } from "./saved_run.ts";

type Check = (value: unknown) => boolean;

const STATUSES: readonly TestStatus[] = [
  "matched",
  "drifted",
  "tolerated",
  "violated",
  "missing",
  "recorded",
  "updated",
  "failed",
  "untraced",
  "error",
];

const text: Check = (value) => typeof value === "string";
const flag: Check = (value) => typeof value === "boolean";
const count: Check = (value) => Number.isSafeInteger(value) && value as number >= 0;
const optional = (check: Check): Check => (value) => value === undefined || check(value);
const listOf = (check: Check): Check => (value) => Array.isArray(value) && value.every(check);
const fields = (checks: Record<string, Check>): Check => (value) =>
  typeof value === "object" && value !== null
  && Object.entries(checks).every(([name, check]) => check(Reflect.get(value, name)));

/** From the root and below it, on any system, and not into git's own folder. */
const innerPath: Check = (value) =>
  typeof value === "string" && !/[\\\0]|^[a-z]:/i.test(value)
  && value.split("/").every((part) => !/^(?:\.git)?[. ]*$/i.test(part));

const entry = fields({ lines: listOf(text), gzip: optional(text) });
const rows = (...names: string[]): Check =>
  listOf(fields(Object.fromEntries(names.map((name) => [name, count]))));

const location = optional(fields({ file: text, line: count }));

const test = fields({
  name: text,
  status: (value) => STATUSES.includes(value as TestStatus),
  changes: listOf(fields({
    type: text,
    summary: text,
    cause: text,
    impact: (value) => IMPACTS.includes(value as Impact),
    location,
  })),
  violations: optional(listOf(fields({
    rule: text,
    summary: text,
    id: text,
    path: listOf(fields({ kind: text, name: text, file: text })),
    location,
  }))),
  subjects: optional(listOf(fields({ rule: text, subject: text, nearest: optional(text), hasRun: flag }))),
  diff: listOf(fields({ kind: text, depth: count, text })),
  before: optional(entry),
  after: optional(entry),
  compared: optional(entry),
  isUnsteady: optional(flag),
  message: optional(text),
  durationMs: Number.isFinite,
});

const FINDINGS: Record<Finding["type"], Check> = {
  "no-adapter": fields({}),
  "untraced-code": fields({ include: listOf(text), isReadable: flag }),
  "unfollowed-script": fields({ place: text, follow: listOf(text) }),
  "unmatched-option": fields({ summary: text, advice: text }),
};

const findings = listOf((value) =>
  Object.entries(FINDINGS).some(([name, check]) =>
    fields({ type: (type) => type === name, subject: text })(value) && check(value)
  )
);

const testFile = fields({
  file: innerPath,
  tests: listOf(test),
  obsolete: listOf(text),
  absent: optional(listOf(text)),
  isUpdate: optional(flag),
  unchecked: listOf(text),
  removed: listOf(text),
  outdated: optional(count),
  findings: optional(fields({ found: findings, suspected: findings, acknowledged: listOf(text) })),
  problem: optional(text),
  sources: (value) => fields({})(value) && Object.keys(value as object).every(innerPath),
  coverage: optional(listOf(fields({
    file: text,
    lines: rows("line", "hits"),
    functions: rows("line", "hits"),
    branches: rows("line", "block", "arm", "hits"),
  }))),
});

const run = fields({
  version: text,
  code: count,
  files: listOf((value) => testFile(value) && isConsistent(value as TestFile)),
  orphans: listOf(fields({ file: innerPath, name: text })),
  isPartial: optional(flag),
  shard: optional(fields({ index: count, count })),
});

/** Whether data from outside has the shape of a run, and names only files inside the project. */
export function isSavedRun(value: unknown): value is SavedRun {
  return run(value);
}

function isConsistent({ file, tests }: TestFile): boolean {
  return tests.every((test) => test.file === file && (!isPending(test) || test.after !== undefined));
}
