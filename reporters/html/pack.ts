import { basename } from "node:path";
import { Merger } from "../flow/merger.ts";
import type { Line, Row } from "../flow/row.ts";
import { groupsOf, isPassedOver, type Member } from "../groups.ts";
import { byImpact, type Change, impactOf, type ReportOutput, type RunReport } from "../kit.ts";
import { ALL_THE_ROOM, impactCounts, offeredCommand, rankCauses } from "../ranking.ts";
import {
  baseSentence,
  caveatsOf,
  hasGaps,
  headlineOf,
  sentenceParts,
  shown,
  shownMessage,
  stepsOf,
} from "../wording.ts";
import { excerptOf } from "./excerpt.ts";
import type { Excerpt, PackedRow, PageChange, PageData, PageEntry } from "./page_data.ts";

/** The rows that the tests of a run share out. They bound the size of the file. */
const ROOM = { inAll: 200_000, leastEach: 40, mostEach: 10_000 };
const MOST_DIFF_ROWS = 40;

/** Values in a list, each once. */
class Table<Value> {
  readonly values: Value[] = [];
  readonly #positions = new Map<unknown, number>();

  positionOf(key: unknown, create: () => Value): number {
    if (!this.#positions.has(key)) this.#positions.set(key, this.values.push(create()) - 1);
    return this.#positions.get(key)!;
  }

  add(value: Value): number {
    return this.positionOf(JSON.stringify(value), () => value);
  }
}

/** All that the page shows of a run. */
export function pack(report: RunReport, output: Pick<ReportOutput, "readSource">): PageData {
  const entries = new Table<PageEntry>();
  const changes = new Table<PageChange>();
  const excerpts = new Table<Excerpt>();
  const rows = new Table<Row>();
  const merger = new Merger();
  const share = ROOM.inAll / report.tests.filter(({ after }) => after).length;
  const room = Math.min(Math.max(share, ROOM.leastEach), ROOM.mostEach);

  function addExcerpt(at: Change["location"]): number | undefined {
    return at
      && excerpts.positionOf(`${at.file}:${at.line}`, () => excerptOf(at, output.readSource(at.file)));
  }

  function addChange(change: Change): number {
    const [{ summary, location }, impact] = [change, impactOf(change)];
    const excerpt = addExcerpt(location);
    return changes.positionOf(`${excerpt} ${impact} ${summary}`, () => ({
      sentence: sentenceParts(summary, [change]),
      impact,
      excerpt,
      arm: armOf(change),
    }));
  }

  function addEntry(member: Member): number {
    const { file, name, status, message, before, after } = member;
    // A report that was read from a file has other objects under its causes than among its tests.
    return entries.positionOf(JSON.stringify([file, name, status, message]), () => {
      const flow = after && merger.merge((before ?? after).steps, after.steps, room);
      return {
        file: shown(file),
        name: name && shown(name),
        message: message && shownMessage(message),
        changes: member.changes?.length ? [...member.changes].sort(byImpact).map(addChange) : undefined,
        flow: flow && rows.positionOf(flow, () => flow),
      };
    });
  }

  const command = offeredCommand(report);
  return {
    project: shown(basename(report.root)),
    headline: headlineOf(report),
    ok: report.ok,
    hasNotices: !!report.notices?.length || hasGaps(report),
    impacts: impactCounts(report.causes),
    base: report.comparison && baseSentence(report.comparison),
    caveats: caveatsOf(report),
    acceptCommand: command && shownMessage(command),
    violations: (report.violations ?? []).map(({ id, rule, summary, path, location, tests }) => ({
      id,
      rule: shown(rule),
      sentence: sentenceParts(summary, [{ path }]),
      path: stepsOf(path, String),
      excerpt: addExcerpt(location),
      tests: tests.map(addEntry),
    })),
    causes: rankCauses(report, ALL_THE_ROOM).told.map((cause) => {
      const { id, impact, standing, summary, changes, diff, tests } = cause;
      const isInTrees = tests[0]!.after && JSON.stringify(diff) === JSON.stringify(tests[0]!.diff);
      return {
        id,
        impact,
        standing,
        sentence: sentenceParts(summary, changes),
        changes: [...changes].sort(byImpact).map(addChange),
        diff: isInTrees
          ? []
          : diff.slice(0, MOST_DIFF_ROWS).map((row) => ({ ...row, text: shown(row.text) })),
        tests: tests.map(addEntry),
      };
    }),
    groups: groupsOf(report).map((group) => ({
      ...group,
      members: group.members.map(addEntry),
      isPassedOver: isPassedOver(group, report),
    })),
    entries: entries.values,
    changes: changes.values,
    excerpts: excerpts.values,
    ...packRows(rows),
  };
}

function armOf(change: Change): Row | undefined {
  if (change.type !== "branch") return undefined;
  const { caller, label, entered } = change;
  const line: Line = { kind: "function", name: shown(`${caller.name}: ${label}`), file: shown(caller.file) };
  return entered ? { state: "added", after: line, rows: [] } : { state: "removed", before: line, rows: [] };
}

function packRows(table: Table<Row>): Pick<PageData, "rows" | "lines"> {
  const lines = new Table<Line>();
  const rows: PackedRow[] = [];
  // The table grows as it is gone through, which takes the place of recursion.
  for (const { state, before, after, fold, rows: under } of table.values) {
    const positions = under?.map((row) => table.positionOf(row, () => row)) ?? null;
    const [was, now] = [before ? lines.add(before) : null, after ? lines.add(after) : null];
    rows.push(fold ? [state, was, now, positions, fold] : [state, was, now, positions]);
  }
  return { rows, lines: lines.values };
}
