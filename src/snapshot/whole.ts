// A long trace in full, as kept in a gzip file. Each distinct list of steps is written once, as a numbered
// block, so the text grows with the trace's variety and not with its number of calls:
//
//   =1
//   - priceOf (src/cart.ts)
//   =2
//   1 Cart.total (src/cart.ts)
//
// A line starts with the block that is under it, or a dash. The last block is the test's own.

import { Gunzip, gzipSync } from "npm:fflate@^0.8.4";
import type { Step, Trace } from "../reduce/trace.ts";
import { distinctParents } from "../reduce/walk.ts";
import { LineError } from "./errors.ts";
import { parseLine, renderLine, subjectOf } from "./line.ts";
import { armsStart, parseArms } from "./parse.ts";
import { renderArms } from "./render.ts";

export type WholeTrace = Pick<Trace, "steps" | "arms">;

export function packWhole(trace: WholeTrace): Uint8Array {
  // No time stamp, so that the bytes depend on the trace alone.
  return gzipSync(new TextEncoder().encode(renderWhole(trace)), { level: 6, mtime: 0 });
}

/** Throws if the data is damaged, or unpacks to more than `mostBytes`. */
export function unpackWhole(gzip: Uint8Array, mostBytes: number): WholeTrace {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let text = "";
  let size = 0;
  const stream = new Gunzip((chunk, isLast) => {
    size += chunk.length;
    if (size > mostBytes) throw new RangeError(`it unpacks to more than ${mostBytes} bytes`);
    text += decoder.decode(chunk, { stream: !isLast });
  });
  // Small pieces, because one of them can grow a thousandfold before we get to look.
  const piece = 1 << 14;
  for (let at = 0; at < gzip.length; at += piece) {
    stream.push(gzip.subarray(at, at + piece), at + piece >= gzip.length);
  }
  return parseWhole(text);
}

function renderWhole({ steps, arms }: WholeTrace): string {
  const blocks = new Map<number, number>();
  const lines = new Map<number, string>();
  const pieces: string[] = [];
  const lineOf = (step: Step): string => {
    let line = lines.get(step.hash);
    if (!line) {
      lines.set(step.hash, line = `${blocks.get(subjectOf(step).hash) ?? "-"} ${renderLine(step, "")}\n`);
    }
    return line;
  };
  const writeBlock = (steps: readonly Step[]): void =>
    void pieces.push(`=${blocks.size + 1}\n${steps.map(lineOf).join("")}`);
  for (const parent of distinctParents(steps)) {
    if (subjectOf(parent) !== parent) continue;
    writeBlock(parent.steps);
    blocks.set(parent.hash, blocks.size + 1);
  }
  writeBlock(steps);
  return pieces.join("") + renderArms(arms).map((line) => `${line}\n`).join("");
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
    if (!step || blocks.length === 0) throw new LineError(index, `line ${index + 1} is not a call`);
    known.set(line, step);
    blocks.at(-1)!.push(step);
  }
  return { steps: blocks.at(-1) ?? [], arms: parseArms(lines, end) };
}
