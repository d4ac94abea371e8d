// A mark is the fingerprint of a function's code, such as `5c01be.77a`: the hash of its operations, then the order of
// its twin statements if it has any, and then the hash of its control flow.

import type { CodeMark, Trace } from "../../reduce/trace.ts";
import { Hasher } from "../../shared/hash.ts";
import { upsert } from "../../shared/upsert.ts";
import { compareFunctions, CONTROL_FLOW_SEPARATOR, withoutControlFlow } from "../../snapshot/marks.ts";
import { takeCensus } from "../census.ts";
import type { Definition, SiteIndex } from "../site_index.ts";
import { isHost } from "./call_graph.ts";
import { hashesOf } from "./control_flow.ts";
import { isActive } from "./forks.ts";
import { Spelling, type Words } from "./spelling.ts";
import { orderOfTwins } from "./twins.ts";

const DIGITS = 6;
const START = 0x2f6b1a93;

const hashOfWord = new Map<string, number>();

/** Adds what a later comparison needs to know of today's code. */
export function withCodeMarks(trace: Trace, code: SiteIndex): Trace {
  // That scope is for snapshots that no refactor touches.
  if (trace.options.scope === "effects") return trace;
  const marks = [...takeCensus(trace.steps)].flatMap(([key, { call }]): CodeMark[] => {
    const definition = isHost(call) ? code.definitionOf(key) : undefined;
    return definition ? [{ name: call.name, file: call.file, mark: currentMark(definition) }] : [];
  });
  return { ...trace, code: marks.sort(compareFunctions) };
}

const currentMarks = new Map<Definition, string>();

export function currentMark(definition: Definition): string {
  return upsert(currentMarks, definition, () => {
    const spelling = new Spelling(definition);
    const [controlFlow] = hashesOf(spelling.words, spelling.controlFlow());
    return hashOfWords(spelling.words) + orderOfTwins(spelling) + CONTROL_FLOW_SEPARATOR + controlFlow;
  });
}

export function knowsControlFlow(mark: string): boolean {
  return mark.includes(CONTROL_FLOW_SEPARATOR);
}

/** Whether two marks are equal in all that both hold. */
export function isSameMark(a: string, b: string | undefined): boolean {
  if (b === undefined) return false;
  return knowsControlFlow(a) && knowsControlFlow(b)
    ? a === b
    : withoutControlFlow(a) === withoutControlFlow(b);
}

/** @param hash That of its words, where the caller has it. */
export function hasMark(code: Words, mark: string, hash: string = hashOfWords(code.words)): boolean {
  if (hash !== hashIn(mark)) return false;
  const [twins, controlFlow] = mark.slice(DIGITS).split(CONTROL_FLOW_SEPARATOR);
  return (orderOfTwins(code) ?? twins) === twins
    && (controlFlow === undefined || hashesOf(code.words, code.controlFlow()).includes(controlFlow));
}

/** The part of a mark that `hashOfWords` gives. */
export function hashIn(mark: string): string {
  return mark.slice(0, DIGITS);
}

export function hashOfWords(words: readonly string[]): string {
  const active = words.filter(isActive);
  const state = (active.length > 0 ? active : words.slice(-1)).reduce(
    (state, word) => mix(state, hashOf(word)),
    START,
  );
  return shorten(state).toString(16).padStart(DIGITS, "0");
}

export interface Stretch {
  hash: string;
  start: number;
  end: number;
}

/** The stretches of `words` that have one of the hashes, from the left. */
export function stretchesHashedAs(words: readonly string[], sought: Iterable<string>): Stretch[] {
  const wanted = new Map(Array.from(sought, (hash) => [parseInt(hash, 16), hash]));
  const active = [...words.keys()].filter((index) => isActive(words[index]!));
  const hashes = words.map(hashOf);
  const found: Stretch[] = [];
  const check = (state: number, start: number, last: number): void => {
    const hash = wanted.get(shorten(state));
    if (hash) found.push({ hash, start, end: last + 1 });
  };
  for (let start = 0, first = 0; start < words.length; start++) {
    if (start !== active[first]) check(mix(START, hashes[start]!), start, start);
    else {
      for (let at = first++, state = START; at < active.length; at++) {
        state = mix(state, hashes[active[at]!]!);
        check(state, start, active[at]!);
      }
    }
  }
  return found;
}

function hashOf(word: string): number {
  return upsert(hashOfWord, word, () => new Hasher().text(word).finish() | 0);
}

function mix(state: number, hash: number): number {
  const mixed = Math.imul(state ^ hash, 0x9e3779b1);
  return mixed ^ mixed >>> 15;
}

function shorten(state: number): number {
  return state >>> 32 - 4 * DIGITS;
}
