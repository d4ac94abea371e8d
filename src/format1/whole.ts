// A long trace in full, as kept in a gzip file. Each distinct list of steps is written once, as a numbered
// block, so the text grows with the trace's variety and not with its number of calls:
//
//   =1
//   - priceOf (src/cart.ts)
//   =2
//   1 Cart.total (src/cart.ts)
//
// A line starts with the block that is under it, or a dash. The last block is the test's own.

import process from "node:process";
import type { Step, Trace } from "../reduce/trace.ts";
import { parseLine } from "../snapshot/line.ts";
import { armsStart, parseArms } from "../snapshot/parse.ts";

export type WholeTrace = Pick<Trace, "steps" | "arms">;

/** Throws if the data is damaged, and a RangeError if it unpacks to more than `mostBytes`. */
export function unpackWhole(gzip: Uint8Array, mostBytes: number): WholeTrace {
  return parseWhole(new TextDecoder("utf-8", { fatal: true }).decode(gunzip(gzip, mostBytes)));
}

function gunzip(gzip: Uint8Array, mostBytes: number): Uint8Array {
  // Not imported, so that only a project that still has gzip files pays for loading it.
  const { gunzipSync } = process.getBuiltinModule("node:zlib");
  try {
    return gunzipSync(gzip, { maxOutputLength: Math.min(mostBytes, 2 ** 31 - 1) });
  } catch (error) {
    throw error instanceof RangeError ? new RangeError(`it unpacks to more than ${mostBytes} bytes`) : error;
  }
}

function parseWhole(text: string): WholeTrace {
  const lines = text.split("\n").slice(0, -1);
  const end = armsStart(lines);
  const blocks: Step[][] = [];
  const known = new Map<string, Step>();
  for (let index = 0; index < end; index++) {
    const line = lines[index]!;
    if (line === `=${blocks.length + 1}`) {
      blocks.push([]);
      continue;
    }
    let step = known.get(line);
    if (!step) {
      const [, block, rest = ""] = /^(-|\d+) (.*)$/.exec(line) ?? [];
      const under = block === "-"
        ? []
        : Number(block) < blocks.length
        ? blocks[Number(block) - 1]
        : undefined;
      step = under && parseLine(rest, "")?.build(under);
    }
    if (!step || blocks.length === 0) throw new Error(`line ${index + 1} is not a call`);
    known.set(line, step);
    blocks.at(-1)!.push(step);
  }
  return { steps: blocks.at(-1) ?? [], arms: parseArms(lines, end) };
}
