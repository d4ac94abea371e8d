// The rows of `Deno.test.each`. Those of one name are numbered as they are declared, in any order of running.

import { withPristineBuiltins } from "../../record/pristine.ts";

const PLACEHOLDER = /%[sdifjoO#%]|\$[\w$]+(?:\.[\w$]+)*/g;

/** The names that Deno will give the rows. It tells one only when the row runs, which is too late for numbering. */
export function namesOfRows(title: string, rows: readonly unknown[]): string[] {
  return Array.from(rows, (row, index) => {
    const values = [...valuesOf(row)];
    return title.replace(PLACEHOLDER, (placeholder) => {
      if (placeholder === "%%") return "%";
      if (placeholder === "%#") return `${index}`;
      if (placeholder[0] === "$") {
        return spelled(placeholder.slice(1).split(".").reduce((value, key) => Object(value)[key], row));
      }
      const value = values.shift();
      if (placeholder === "%s") return String(value);
      if (placeholder === "%f") return `${Number(value)}`;
      return placeholder === "%d" || placeholder === "%i" ? `${Math.trunc(Number(value))}` : spelled(value);
    });
  });
}

/** The result tells a row's index from the arguments of its test, the last of which is the context. */
export function rowFinder(rows: readonly unknown[]): (args: unknown[]) => number {
  const waiting = new Map(Array.from(rows, (row, index) => [index, [...valuesOf(row)]]));
  const found = new Map<unknown, number>();
  return (args) =>
    withPristineBuiltins(() => {
      const context = args.at(-1);
      const isRow = ([, values]: [number, unknown[]]): boolean =>
        values.length === args.length - 1 && values.every((value, index) => Object.is(value, args[index]));
      // A row that an earlier test has changed fits none.
      const index = found.get(context) ?? waiting.entries().find(isRow)?.[0] ?? waiting.keys().next().value!;
      waiting.delete(index);
      found.set(context, index);
      return index;
    });
}

function valuesOf(row: unknown): unknown[] {
  return Array.isArray(row) ? row : [row];
}

function spelled(value: unknown): string {
  try {
    return typeof value === "string" ? value : JSON.stringify(value) ?? String(value);
  } catch {
    return String(value);
  }
}
