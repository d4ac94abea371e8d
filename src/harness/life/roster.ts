// Which tests a file has, and what each is called in the snapshot.

import type { Recording } from "../../record/recording.ts";
import { TracelockError } from "../../shared/error.ts";
import { type Attempt, RunningTest } from "./running.ts";

export const SEPARATOR = " > ";
/** Sets apart the second and later tests of one name, in the order in which they are declared. */
export const TWIN_SUFFIX = / #\d+(?=$| > )/g;

/** A top-level test, as it is declared. */
export interface Declaration {
  name: string;
  ignored: boolean;
  only: boolean;
}

export class Roster {
  /** The keys of the tests that ran, traced or not. */
  readonly ran: Set<string> = new Set();
  /** The keys of the tests that failed for a reason of their own, traced or not. */
  readonly failed: Set<string> = new Set();
  /** The keys of the tests that are ignored. */
  readonly skipped: Set<string> = new Set();
  /** The keys of the tests that have `snapshot: false`. */
  readonly withoutSnapshot: Set<string> = new Set();
  /** The test that each recording belongs to. */
  readonly testOfRecording: WeakMap<Recording, RunningTest> = new WeakMap();
  /** Some test or step is ignored, or marked `only`. */
  hasSkipped = false;
  /** Some top-level test is marked `only`, so the others may not have been declared to us. */
  hasOnly = false;
  hasFailed = false;
  #declared = 0;
  readonly #ended = new Set<object>();
  readonly #topLevelNames = new Map<string, number>();
  #unsettled: RunningTest[] = [];
  readonly #claims = new Map<string, Attempt>();
  /** The one that began last. */
  #attempt: Attempt = { identity: undefined, name: "", key: "", keys: new Map() };

  /** @param isPartial Tests were left out, or may have been. */
  constructor(public isPartial: boolean) {}

  /** The file has tests, and every one has run and passed. */
  get hasPassedAll(): boolean {
    return this.#declared > 0 && this.hasSeenAll;
  }

  /** Every test that the file declares has run to its end. */
  get hasSeenAll(): boolean {
    return !this.isPartial && !this.hasFailed && this.#ended.size >= this.#declared;
  }

  /** Returns the suffix that tells the test from earlier ones of its name. It holds in any order of running. */
  declare({ name, ignored, only }: Declaration): string {
    if (ignored || only) this.hasSkipped = true;
    if (only) this.hasOnly = true;
    if (!ignored) this.#declared++;
    const key = keyOfName(name);
    const suffix = nextSuffix(this.#topLevelNames, key);
    if (ignored) this.skipped.add(key + suffix);
    return suffix;
  }

  skipStep(name: string, parent: RunningTest): void {
    const key = parent.key + SEPARATOR + keyOfName(name);
    this.skip(key + nextSuffix(parent.attempt.keys, key));
  }

  skip(key: string): void {
    this.hasSkipped = true;
    this.skipped.add(key);
    this.ran.delete(key);
  }

  /** A top-level test or suite starts. What starts after it is a part of it. */
  beginAttempt(identity: object, rawName: string, suffix: string): Attempt {
    const name = keyOfName(rawName);
    return this.#attempt = { identity, name, key: name + suffix, keys: new Map() };
  }

  startStep(name: string, parent: RunningTest): RunningTest {
    const key = parent.key + SEPARATOR + keyOfName(name);
    return this.start(key + nextSuffix(parent.attempt.keys, key), parent);
  }

  /** @param fullName The names from the top-level test or suite down to this one. */
  startByFullName(fullName: string): RunningTest {
    const { name, key: top, keys } = this.#attempt;
    const path = keyOfName(fullName);
    const key = path.startsWith(name) ? top + path.slice(name.length) : path;
    return this.start(key + nextSuffix(keys, key), undefined);
  }

  start(key: string, parent: RunningTest | undefined): RunningTest {
    this.ran.add(key);
    return this.startUnlisted(key, parent);
  }

  /** A test that no entry is named after: a mere host, or one that has only the name given to `traced()`. */
  startUnlisted(key: string, parent: RunningTest | undefined): RunningTest {
    const test = new RunningTest(key, parent, parent?.attempt ?? this.#attempt);
    this.#unsettled.push(test);
    return test;
  }

  /** The tests that have started since the last `settle()`. */
  get unsettled(): readonly RunningTest[] {
    return this.#unsettled;
  }

  /** Notes how the tests so far have ended, or those of one attempt, and returns them. */
  settle(attempt?: Attempt): RunningTest[] {
    const isOver = (test: RunningTest): boolean => !attempt || test.attempt === attempt;
    const tests = this.#unsettled.filter(isOver);
    this.#unsettled = this.#unsettled.filter((test) => !isOver(test));
    for (const { failure, ownKey, takes, attempt: { identity } } of tests) {
      if (identity) this.#ended.add(identity);
      if (failure === undefined) continue;
      this.hasFailed = true;
      for (const key of [ownKey, ...takes.map(({ key }) => key)]) this.failed.add(key);
    }
    return tests;
  }

  /** Throws if another test already has this entry. */
  claim(key: string, attempt: Attempt): void {
    const earlier = this.#claims.get(key);
    if (earlier && (earlier === attempt || earlier.identity !== attempt.identity)) {
      throw new TracelockError(
        `Two tests are both called "${key}", so they cannot each have a snapshot entry. `
          + "Rename one, or give it its own with traced(fn, { name }).",
      );
    }
    this.#claims.set(key, attempt);
  }

  isClaimed(key: string): boolean {
    return this.#claims.has(key) && !this.withoutSnapshot.has(key);
  }

  /** Every traced test has `snapshot: false`. */
  get usesNoSnapshot(): boolean {
    return this.withoutSnapshot.size > 0 && this.withoutSnapshot.size === this.#claims.size;
  }
}

/** Counts one more test under a key, and returns what tells it from the earlier ones. */
export function nextSuffix(counts: Map<string, number>, key: string): string {
  const count = (counts.get(key) ?? 0) + 1;
  counts.set(key, count);
  return twinSuffix(count);
}

export function twinSuffix(count: number): string {
  return count > 1 ? ` #${count}` : "";
}

export function keyOfName(name: string): string {
  return escapeLikeDeno(name).normalize();
}

const SHORT_ESCAPES: Record<string, string> = {
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\v": "\\v",
};

/** `Deno.test` spells out control characters in names. Doing the same gives one key in every style of test. */
function escapeLikeDeno(name: string): string {
  return name.replace(
    /\p{Cc}/gu,
    (char) => SHORT_ESCAPES[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
