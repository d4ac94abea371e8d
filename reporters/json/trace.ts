import type { Step, Trace } from "../kit.ts";

/** Of the JSON formats. Fields may be added within a version, but none is changed or taken away. */
export const VERSION = 1;

/**
 * Steps as a flat list in which equal subtrees are one node. Nested objects would not do: a trace can unfold to
 * millions of lines, and nest deeper than JSON parsers go.
 */
export class NodeTable {
  readonly #steps: Step[] = [];
  readonly #indexByHash = new Map<number, number>();

  /** The trace, with indexes into this table for its steps. */
  add({ options, steps, arms }: Trace): object {
    return {
      options,
      steps: this.#indexesOf(steps),
      arms: arms.map(({ name, file, label }) => ({ name, file, label })),
    };
  }

  /** Every step of the traces added so far. */
  *nodes(): Generator<object> {
    // The list grows as each step's own steps are given their indexes.
    for (const step of this.#steps) yield { ...ownFields(step), steps: this.#indexesOf(step.steps) };
  }

  #indexesOf(steps: readonly Step[]): number[] {
    return steps.map((step) => {
      if (!this.#indexByHash.has(step.hash)) this.#indexByHash.set(step.hash, this.#steps.push(step) - 1);
      return this.#indexByHash.get(step.hash)!;
    });
  }
}

/** A trace as data for `JSON.stringify`, no larger than the folded trace and never deeply nested. */
export function traceToJson(trace: Trace): unknown {
  const table = new NodeTable();
  return { version: VERSION, ...table.add(trace), nodes: [...table.nodes()] };
}

function ownFields(step: Step): object {
  if (step.kind === "repeat") return { kind: step.kind, count: step.count };
  if (step.kind === "wait") return { kind: step.kind, ...step.on && { on: step.on } };
  const { kind, name, file, awaited, returned, later, unfinished, throws, args, result } = step;
  const { joined, resumed, transaction } = step;
  const given = Object.entries({
    name,
    file,
    awaited,
    returned,
    joined,
    resumed,
    transaction,
    later,
    unfinished,
  }).filter(([, value]) => value);
  return { kind, ...Object.fromEntries(given), throws, args, result };
}
