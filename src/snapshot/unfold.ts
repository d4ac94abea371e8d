// From blocks back to a trace.

import { type Arm, call, type CodeMark, compareText, isCall, repeat, type Step } from "../reduce/trace.ts";
import {
  type Block,
  type Callee,
  compareBranches,
  enters,
  keyOfBranch,
  type Single,
  type Way,
  wayIn,
  type Word,
} from "./block.ts";
import { LineError } from "./errors.ts";
import { NO_MARK } from "./marks.ts";

/** What a test has of one callee. */
export interface Reached {
  callee: Callee;
  /** The block that the file's tests share. */
  shared: Block | undefined;
  /** In the order in which they first occur. */
  ways: Map<number, TakenWay>;
}

export interface TakenWay {
  words: Way;
  /** It is in the entry's own block. */
  isOwn: boolean;
}

/** Builds a test's steps, each way once however often it was taken. What its own blocks say comes first. */
export class Unfolding {
  /** By head. */
  readonly reached: Map<string, Reached> = new Map();
  /** A list is set when building starts, and is complete when it is as long as its way. */
  readonly #lists = new Map<Way, Step[]>();
  readonly #steps = new Map<Word, Step>();

  /** @param sharedBlock Absent for an entry that is complete in itself. */
  constructor(
    readonly own: ReadonlyMap<string, Block>,
    readonly sharedBlock?: (callee: Callee) => Block | undefined,
  ) {}

  /** Throws a LineError. */
  stepsOf(root: Way): Step[] {
    const path = [root];
    while (path.length > 0) {
      const way = path.at(-1)!;
      if (!this.#lists.has(way)) this.#lists.set(way, []);
      const steps = this.#lists.get(way)!;
      const word = way[steps.length];
      const step = word && this.#steps.get(word);
      if (!word) path.pop();
      else if (step) steps.push(step);
      else {
        const inner = "round" in word ? word.round : this.#wayOf(word);
        const under = inner.length > 0 ? this.#lists.get(inner) : [];
        if (!under) path.push(inner);
        else if (under.length < inner.length) throw new LineError(word.at!, "names a way inside itself");
        else this.#steps.set(word, build(word, under));
      }
    }
    return this.#lists.get(root)!;
  }

  /** @param test Its number, if it has one. */
  arms(test?: number): Arm[] {
    const shared = this.reached.values().flatMap(({ shared }) => shared ? [shared] : []);
    const arms = new Map<string, Arm>();
    for (const { callee: { head, name, file }, branches } of [...shared, ...this.own.values()]) {
      for (const branch of branches) {
        const key = `${head}\n${keyOfBranch(branch)}`;
        if (enters(branch, test)) arms.set(key, { name, file, label: branch.label, mark: branch.mark });
        else arms.delete(key);
      }
    }
    return [...arms.values()].sort(compareArms);
  }

  marks(): CodeMark[] {
    return [...this.reached.values()].flatMap(({ callee: { head, name, file }, shared }) => {
      const mark = this.own.get(head)?.mark ?? shared?.mark ?? NO_MARK;
      return mark === NO_MARK ? [] : { name, file, mark };
    });
  }

  #wayOf({ callee, way: number, at }: Single): Way {
    if (!callee) return [];
    const own = this.own.get(callee.head);
    let reached = this.reached.get(callee.head);
    if (!reached) {
      const shared = this.sharedBlock?.(callee);
      // Where blocks are shared, each function has one, so that one that is lost does not read as one that calls nothing.
      if (this.sharedBlock && !shared && !own && callee.kind === "function") {
        throw new LineError(at!, `needs the block "${callee.head}", which the file does not have`);
      }
      this.reached.set(callee.head, reached = { callee, shared, ways: new Map() });
    }
    const words = own?.ways.get(number) ?? wayIn(reached.shared, number);
    if (!words) throw new LineError(at!, "names a way that the function does not have");
    reached.ways.set(number, { words, isOwn: own?.ways.has(number) ?? false });
    return words;
  }
}

function build(word: Word, steps: readonly Step[]): Step {
  if ("step" in word) {
    return isCall(word.step) && steps.length > 0 ? call({ ...word.step, steps }) : word.step;
  }
  if (steps.length === 0) throw new LineError(word.at!, "is not a call");
  return repeat(word.count, steps);
}

export function compareArms(a: Arm, b: Arm): number {
  return compareText(a.file, b.file) || compareText(a.name, b.name) || compareBranches(a, b);
}
