import { messageOf } from "../../shared/error.ts";
import type { Recorder } from "../machinery/recorder.ts";
import type { TestOptions } from "../options/options.ts";
import type { Verdict } from "./snapshot_check.ts";

/** One run of a top-level test. A retry or a repeat is another. */
export interface Attempt {
  /** The same for every attempt of one test. */
  identity: object | undefined;
  name: string;
  key: string;
  /** How often each key has come up. */
  keys: Map<string, number>;
}

/** One traced run of a test's body, from its start until the runner's last word. */
export interface Take {
  /** The name of its entry. */
  key: string;
  options: TestOptions;
  /** Nobody asked for it with `traced()`. */
  isAutomatic: boolean;
  /** It has no result: the test skipped itself, or a `traced()` inside it took the entry over. */
  isVoid: boolean;
  /** Absent once it is of no more use, and where nothing can be traced. */
  recorder: Recorder | undefined;
  startedAt: number;
  /** Absent while the body runs. */
  durationMs?: number;
  /** What the body threw, as a message. */
  thrown?: string;
  verdict?: Verdict;
}

/** A test may throw what has no text, and its error must still reach the runner as it is. */
export function reasonOf(thrown: unknown): string {
  try {
    return messageOf(thrown);
  } catch {
    return "The test threw a value that has no text.";
  }
}

/** Judges a take, and throws the verdict if that is to fail the test. */
export type Judgement = () => Promise<void>;

/** A test or step, in one attempt. */
export class RunningTest {
  /** A test has several only where one `traced()` runs inside another. */
  readonly takes: Take[] = [];
  /** Takes the judgement that would otherwise follow the body at once, within the test's time. */
  postpone: ((judgement: Judgement) => void) | undefined;
  /** The runner's own test, where this one only runs inside it. They fail together. */
  host: RunningTest | undefined;
  #failure: string | undefined;

  constructor(readonly ownKey: string, readonly parent: RunningTest | undefined, readonly attempt: Attempt) {
    this.postpone = parent?.postpone;
  }

  /** The innermost take whose body is running. Steps inherit its key and its options. */
  get take(): Take | undefined {
    for (let i = this.takes.length - 1; i >= 0; i--) {
      if (this.takes[i]!.durationMs === undefined) return this.takes[i];
    }
    return undefined;
  }

  get key(): string {
    return this.take?.key ?? this.ownKey;
  }

  /** Why the test has failed for a reason of its own. A verdict on its flow is none. */
  get failure(): string | undefined {
    return this.#failure ?? this.host?.failure;
  }

  fail(message: string): void {
    this.#failure ??= message;
    this.parent?.fail("A step failed.");
  }

  /** The runner has given up on the body, which may yet run on into other tests. */
  abandon(message: string): void {
    this.fail(message);
    for (let i = this.takes.length - 1; i >= 0; i--) this.takes[i]!.recorder?.stop();
  }
}
