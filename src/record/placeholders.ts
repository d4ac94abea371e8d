import * as memory from "./memory.ts";
import type { Frame } from "./recording.ts";

const { COUNT, HEADER, stack, state } = memory;

/** Writes a call over its placeholder if that is still within reach, so that a loop of awaits keeps no frames. */
export function replacePending({ parent, index, call }: Frame): boolean {
  const { base, pairs, packed, count } = parent!;
  if (base !== 0 && base !== state.base) return false;
  let back = (base === 0 ? count : stack[base + COUNT]!) - index;
  if (base !== 0) {
    if (replaceIn(stack, base + HEADER, state.top, back, call)) return true;
    for (let i = base + HEADER; i < state.top; i += 2) back -= stack[i + 1]!;
  }
  return pairs !== undefined && replaceIn(pairs, packed, pairs.length, back, call);
}

function replaceIn(
  pairs: number[] | Int32Array,
  start: number,
  end: number,
  back: number,
  call: number,
): boolean {
  for (let i = end - 2; i >= start && back > 0; i -= 2) {
    back -= pairs[i + 1]!;
    if (back !== 0 || pairs[i + 1] !== 1) continue;
    pairs[i] = call;
    return true;
  }
  return false;
}
