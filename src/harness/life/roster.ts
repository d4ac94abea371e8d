// Which tests a file has, what each is called in the snapshot, and how each ended.

import type { Declaration } from "../../runtime/runtime.ts";
import { TracelockError } from "../../shared/error.ts";
import type { TestOptions } from "../options/options.ts";

export const SEPARATOR = " > ";
/** Sets apart the second and later tests of one name, in the order in which they are declared. */
export const TWIN_SUFFIX = / #\d+(?=$| > )/g;

/** One run of a top-level test. A retry or a repeat is another. */
export interface Attempt {
  /** The runner's context, which is the same for every attempt. */
  test: object | undefined;
  name: string;
  key: string;
  /** How often each key has come up. */
  keys: Map<string, number>;
}

/** A test or step while it runs. */
export interface RunningTest {
  key: string;
  parent: RunningTest | undefined;
  attempt: Attempt;
  /** Its options while it is traced, for its steps to inherit. */
  options?: TestOptions;
  /** The trace that is being taken of it. */
  tracing?: { key: string; isAutomatic: boolean; isSuperseded: boolean };
  hasFailedStep?: boolean;
}

export class Roster {
  /** The keys of the tests that ran, traced or not. */
  readonly ran: Set<string> = new Set();
  /** The keys of the tests that are ignored. */
  readonly skipped: Set<string> = new Set();
  /** The keys of the tests that have `snapshot: false`. */
  readonly withoutSnapshot: Set<string> = new Set();
  /** Some test or step is ignored, or marked `only`. */
  hasSkipped = false;
  hasFailed = false;
  #declared = 0;
  readonly #passed = new Set<object>();
  readonly #topLevelNames = new Map<string, number>();
  readonly #running = new WeakMap<object, RunningTest>();
  readonly #claims = new Map<string, Attempt>();
  /** Top-level tests run one at a time. */
  #attempt: Attempt = { test: undefined, name: "", key: "", keys: new Map() };

  /** @param isPartial Tests were left out, or may have been. */
  constructor(public isPartial: boolean) {}

  /** The file has tests, and every one has run and passed. */
  get hasPassedAll(): boolean {
    return this.#declared > 0 && this.hasSeenAll;
  }

  /** Every test that the file declares has run to its end. */
  get hasSeenAll(): boolean {
    return !this.isPartial && !this.hasFailed && this.#passed.size >= this.#declared;
  }

  /** Returns the suffix that tells the test from earlier ones of its name. It holds in any order of running. */
  declare({ name, count, ignored, only }: Declaration): string {
    if (ignored || only) this.hasSkipped = true;
    if (!ignored) this.#declared += count;
    if (name === undefined) return "";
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

  startTest(context: { name: string }, suffix: string, isNodeTest: boolean): RunningTest {
    const name = context.name.normalize();
    this.#attempt = { test: context, name, key: name + suffix, keys: new Map() };
    return this.#start(context, name + suffix, undefined, !isNodeTest);
  }

  /** Node's runner starts a top-level test or suite, which is the `twin`th of its name. */
  enterTopLevel(rawName: string, twin: number): void {
    const name = keyOfName(rawName);
    this.#attempt = { test: {}, name, key: name + twinSuffix(twin), keys: new Map() };
  }

  /** @param names From a top-level test or suite, the `twin`th of its name, down to the skipped one. */
  skipNodeTest(names: string[], twin: number): void {
    const [top, ...below] = names.map(keyOfName);
    this.hasSkipped = true;
    this.skipped.add([top + twinSuffix(twin), ...below].join(SEPARATOR));
  }

  /** @param isNodeTest It is how Deno runs a test of `node:test`, which is entered on its own. */
  startStep(context: { name: string }, parent: RunningTest, isNodeTest: boolean): RunningTest {
    const key = parent.key + SEPARATOR + context.name.normalize();
    return this.#start(
      context,
      isNodeTest ? key : key + nextSuffix(parent.attempt.keys, key),
      parent,
      !isNodeTest,
    );
  }

  /** A test of `node:test`, whose context knows its full name. */
  startNodeTest(context: { name: string; fullName: string }, parent: RunningTest | undefined): RunningTest {
    if (parent) return this.startStep({ name: escapeLikeDeno(context.name) }, parent, false);
    const { name, key: top, keys } = this.#attempt;
    const fullName = keyOfName(context.fullName);
    const key = fullName.startsWith(name) ? top + fullName.slice(name.length) : fullName;
    return this.#start(context, key + nextSuffix(keys, key), undefined, true);
  }

  /** A test that has only the name given to `traced()`. */
  startNamed(name: string): RunningTest {
    return { key: name, parent: undefined, attempt: this.#attempt };
  }

  pass(context: object): void {
    this.#passed.add(context);
  }

  find(context: object): RunningTest | undefined {
    return this.#running.get(context);
  }

  remember(context: object, test: RunningTest): void {
    this.#running.set(context, test);
  }

  /** Throws if another test already has this entry. */
  claim(key: string, attempt: Attempt): void {
    const earlier = this.#claims.get(key);
    if (earlier && (earlier === attempt || earlier.test !== attempt.test)) {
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

  #start(context: object, key: string, parent: RunningTest | undefined, counts: boolean): RunningTest {
    const test = { key, parent, attempt: parent?.attempt ?? this.#attempt };
    this.remember(context, test);
    if (counts) this.ran.add(key);
    return test;
  }
}

function nextSuffix(counts: Map<string, number>, key: string): string {
  const count = (counts.get(key) ?? 0) + 1;
  counts.set(key, count);
  return twinSuffix(count);
}

function twinSuffix(count: number): string {
  return count > 1 ? ` #${count}` : "";
}

function keyOfName(name: string): string {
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
