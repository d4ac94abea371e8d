import type { Sort } from "./edit.ts";

/** What each column of a table counts. */
export type Columns<T> = Record<string, (item: T) => boolean>;

/** A row for each sort that was made, and one for all. */
export function bySort<T extends { sort: Sort }>(sorts: readonly Sort[], items: T[]): [string, T[]][] {
  const rows = sorts.map((sort): [string, T[]] => [sort, items.filter((item) => item.sort === sort)]);
  return [...rows.filter(([, { length }]) => length > 0), ["all", items]];
}

export function table<T>(corner: string, rows: [string, T[]][], columns: Columns<T>): string {
  const head = [corner, ...Object.keys(columns)];
  const body = rows.map((
    [name, items],
  ) => [name, ...Object.values(columns).map((holds) => items.filter(holds).length)]);
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function list(items: string[]): string {
  return items.map((item) => `- ${item}`).join("\n") || "None.";
}
