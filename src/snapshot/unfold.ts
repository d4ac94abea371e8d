// From blocks back to a trace.

import {
  type Arm,
  call,
  type CodeMark,
  compareText,
  isCall,
  NO_STEPS,
  repeat,
  type Step,
} from "../reduce/trace.ts";
import {
  type Block,
  type Branch,
  type Callee,
  compareBranches,
  enters,
  type Single,
  type Way,
  wayIn,
  type Word,
} from "./block.ts";
import { LineError } from "./errors.ts";
import { compareFunctions, NO_MARK } from "./marks.ts";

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
    const path = this.#lists.has(root) ? [] : [this.#open(root)];
    while (path.length > 0) {
      const { way, steps } = path[path.length - 1]!;
      if (steps.length === way.length) {
        path.pop();
        continue;
      }
      const word = way[steps.length]!;
      let step = this.#steps.get(word);
      if (!step) {
        const inner = "round" in word ? word.round : this.#wayOf(word);
        const under = inner.length > 0 ? this.#lists.get(inner) : NO_STEPS;
        if (!under) {
          path.push(this.#open(inner));
          continue;
        }
        if (under.length < inner.length) throw new LineError(word.at!, "names a way inside itself");
        this.#steps.set(word, step = build(word, under));
      }
      steps.push(step);
    }
    return this.#lists.get(root)!;
  }

  /** @param test Its number, if it has one. */
  arms(test?: number): Arm[] {
    const byCallee = new Map<Callee, readonly Branch[]>();
    const add = (block: Block | undefined): void => {
      if (!block?.branches.length) return;
      const earlier = byCallee.get(block.callee);
      byCallee.set(block.callee, earlier?.concat(block.branches).sort(compareBranches) ?? block.branches);
    };
    this.reached.forEach(({ shared }) => add(shared));
    this.own.forEach(add);
    const arms: Arm[] = [];
    for (const callee of [...byCallee.keys()].sort(compareFunctions)) {
      const { name, file } = callee;
      byCallee.get(callee)!.forEach((branch, index, branches) => {
        const { label, mark } = branch;
        const next = branches[index + 1];
        // Of two lines about one arm, the later holds.
        if (next?.mark === mark && next.label === label) return;
        if (enters(branch, test)) arms.push({ name, file, label, mark });
      });
    }
    return arms;
  }

  marks(): CodeMark[] {
    return [...this.reached.values()].flatMap(({ callee: { head, name, file }, shared }) => {
      const mark = this.own.get(head)?.mark ?? shared?.mark ?? NO_MARK;
      return mark === NO_MARK ? [] : { name, file, mark };
    });
  }

  #open(way: Way): { way: Way; steps: Step[] } {
    const steps: Step[] = [];
    this.#lists.set(way, steps);
    return { way, steps };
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
    const known = reached.ways.get(number);
    if (known) return known.words;
    const ownWords = own?.ways.get(number);
    const words = ownWords ?? wayIn(reached.shared, number);
    if (!words) throw new LineError(at!, "names a way that the function does not have");
    reached.ways.set(number, { words, isOwn: words === ownWords });
    return words;
  }
}

function build(word: Word, steps: readonly Step[]): Step {
  if ("step" in word) {
    return isCall(word.step) && steps.length > 0 ? call(word.step, steps) : word.step;
  }
  if (steps.length === 0) throw new LineError(word.at!, "is not a call");
  return repeat(word.count, steps);
}

export function compareArms(a: Arm, b: Arm): number {
  return compareText(a.file, b.file) || compareText(a.name, b.name) || compareBranches(a, b);
}
