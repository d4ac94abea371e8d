// This module also runs in the HTML page, so it keeps to the rules in html/script.ts.

import type { Row } from "./row.ts";

/** The rows to open so that each change shows. One that recurs all over a trace is shown where it first does. */
export function waysToChanges(root: Row): Set<Row> {
  const ways = new Set<Row>();
  const visited = new Set<Row>();
  const shown = new Set<string>();
  const path = [{ row: root, next: 0 }];
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const row = top.row.rows?.[top.next++];
    if (!row) {
      path.pop();
      continue;
    }
    const { state, before, after } = row;
    if (state === "same") continue;
    const change = JSON.stringify([top.row.after?.name, top.row.after?.file, before, after]);
    if (state !== "inside" && !shown.has(change)) {
      shown.add(change);
      for (const { row } of path) ways.add(row);
    }
    if (state !== "added" && state !== "removed" && !visited.has(row)) {
      visited.add(row);
      path.push({ row, next: 0 });
    }
  }
  return ways;
}
