// Deno's sanitizers judge a test after the last moment at which its process can learn of it. Their word reaches
// the command through Deno's JUnit report.

import { resolve } from "node:path";
import { type ReportedTest, unpackEntry } from "../../harness/life/file_report.ts";
import { TWIN_SUFFIX } from "../../harness/life/roster.ts";
import type { Project } from "../project/project.ts";
import type { TestFile } from "./saved_run.ts";

const TEST_CASE = /<testcase name="([^"]*)"([^>]*)>\s*(?:<failure message="Leaks detected">([^<]*))?/g;
const ENTITIES: Record<string, string> = { lt: "<", gt: ">", quot: "\"", apos: "'", amp: "&" };

/** A top-level test, as Deno reports it. */
export interface DenoCase {
  /** An absolute path. */
  path: string;
  name: string;
  line: number;
  /** The sanitizer's message, if it failed the test. */
  leak: string | undefined;
}

/** @param cwd Where Deno ran. */
export function readCases(junit: string, cwd: string): DenoCase[] {
  const text = (xml: string): string => xml.replace(/&(\w+);/g, (entity, name) => ENTITIES[name] ?? entity);
  // A case names the file that declared it, which may be a helper. Its suite names the test file.
  return junit.split("<testsuite name=\"").slice(1).flatMap((suite) => {
    const path = resolve(cwd, text(suite.slice(0, suite.indexOf("\""))));
    return Array.from(suite.matchAll(TEST_CASE), ([, name, rest, leak]) => ({
      path,
      name: text(name!).normalize(),
      line: Number(/ line="(\d+)"/.exec(rest!)?.[1] ?? 0),
      leak: leak && text(leak),
    }));
  });
}

/** Reports the tests that leaked as failed, and gives them back the entries that an update has replaced. */
export function heedLeaks(project: Project, root: string, files: TestFile[], cases: DenoCase[]): TestFile[] {
  const byPath = Map.groupBy(cases, ({ path }) => path);
  return files.map((file) => {
    const own = byPath.get(resolve(root, file.file)) ?? [];
    if (!own.some(({ leak }) => leak)) return file;
    const byName = Map.groupBy(own.toSorted((a, b) => a.line - b.line), ({ name }) => name);
    const leakOf = ({ name }: ReportedTest): string | undefined =>
      (byName.get(name)?.[0] ?? byName.get(name.replace(TWIN_SUFFIX, ""))?.[Number(/\d+$/.exec(name)) - 1])
        ?.leak;
    const replaced = file.tests.filter((test) =>
      ["recorded", "updated"].includes(test.status) && leakOf(test)
    );
    if (replaced.length > 0) {
      project.storeOf(file.file).write(
        new Map(replaced.map(({ name, before }) => [name, before && unpackEntry(before)])),
      );
    }
    const tests = file.tests.map((test): ReportedTest => {
      const { name, durationMs } = test;
      const message = leakOf(test);
      return message
        ? { file: test.file, name, durationMs, status: "failed", changes: [], diff: [], message }
        : test;
    });
    return { ...file, tests, unchecked: file.unchecked.filter((name) => !byName.get(name)?.[0]?.leak) };
  });
}
