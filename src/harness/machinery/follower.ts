import type { Recorder } from "./recorder.ts";

/** What the option `follow` needs to hear of each recorder. */
export interface Follower {
  onOpen(recorder: Recorder): void;
  /** A recording is about to close. */
  onStop(): void;
  /** Waits for the workers and children that it has set to work. Undefined if there are none. */
  settle(recorder: Recorder): Promise<void> | undefined;
  /** Puts what they have done into its recording. */
  gather(recorder: Recorder): void;
  /** This thread may now be stopped with no warning. Sides that are running can still be followed. */
  removeFiles(): void;
}

export const following: { follower?: Follower } = {};
