// A snapshot has only the mark of a function's old code. To prove a refactor is to find a spelling of today's code
// that has that mark. The search is bounded, and what it does not find counts as a change.

import { BY_NAME } from "../../instrument/table.ts";
import type { Callee } from "../change.ts";
import { callWord, type Definition } from "../site_index.ts";
import { CallFolder } from "./folding.ts";
import type { Former } from "./known_functions.ts";
import { hashOfWords, hasMark, knowsControlFlow } from "./marks.ts";
import { type Choice, Spelling, type Vocabulary } from "./spelling.ts";

const MOST_SPELLINGS = 1500;

export interface Proof {
  /** What makes today's code read like the old. */
  choices: readonly Choice[];
  /** The functions whose old code stands in today's. */
  inlined: readonly Callee[];
}

export interface Clues extends Vocabulary {
  /** Whether the traces suggest that calls of a function are new here. */
  isLikelyNew(helper: Definition): boolean;
  /** The functions that may have been inlined, with their old marks, the likeliest first. */
  formerHelpers: readonly Former[];
}

export function prove(subject: Definition, oldMark: string, clues: Clues): Proof | undefined {
  /** By cost. Each is a stack, so that choices which cost nothing are all made before any is left out. */
  const queues: (Choice[][] | undefined)[] = [[[]]];
  const seen = new Set<string>();
  const folder = new CallFolder(oldMark, clues.formerHelpers);
  for (let cost = 0; cost < queues.length; cost++) {
    for (let choices; (choices = queues[cost]?.pop());) {
      const spelling = new Spelling(subject, choices, clues);
      const hash = hashOfWords(spelling.words);
      const isFaithful = spelling.isFaithful(knowsControlFlow(oldMark));
      if (isFaithful && hasMark(spelling, oldMark, hash)) return { choices, inlined: [] };
      if (seen.has(hash)) continue;
      if (seen.add(hash).size > MOST_SPELLINGS) return undefined;
      const inlined = isFaithful && folder.search(spelling, choices);
      if (inlined) return { choices, inlined };
      for (const choice of spelling.open) {
        (queues[cost + costOf(choice, clues)] ??= []).push([...choices, choice]);
      }
    }
  }
  return undefined;
}

function costOf(choice: Choice, clues: Clues): number {
  if (choice.kind === "fork") return choice.isTurned ? 3 : 2;
  if (choice.kind === "loop") {
    const [form, other] = [choice.form, choice.loop.form].map((form) => form.replaceAll(BY_NAME, ""));
    return form === other
        || [choice.form, choice.loop.form].includes("loop") && !choice.form.includes(BY_NAME)
      ? 3
      : 5;
  }
  const isAsExpected = choice.place === callWord(choice.helper.name);
  return (clues.isLikelyNew(choice.helper) ? 0 : 2) + (isAsExpected ? 0 : 2);
}
