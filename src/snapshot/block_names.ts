import { escapeText, unescapeText } from "./escape.ts";

/** What a shared block is called: `head[ [first in test]][ #ordinal]`. No part depends on the lines under it. */
export interface BlockName {
  /** The block's first line. */
  head: string;
  /** The test that the block was first written for, where another branch could pick the same head and ordinal. */
  test: string | undefined;
  /** From 1. */
  ordinal: number;
}

export function renderBlockName({ head, test, ordinal }: BlockName): string {
  return head + (test === undefined ? "" : ` [first in ${escapeText(test, /[[\]]/g)}]`)
    + (ordinal > 1 ? ` #${ordinal}` : "");
}

export function parseBlockName(name: string): BlockName {
  const { index, 1: test, 2: ordinal } = /(?: \[first in ([^[\]]*)\])?(?: #(\d+))?$/.exec(name)!;
  return { head: name.slice(0, index), test: test && unescapeText(test), ordinal: Number(ordinal ?? 1) };
}
