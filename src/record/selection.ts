import type { Describer } from "./values.ts";

/** What a recording keeps. */
export interface Selection {
  /** The revision of the recorder to record as. See revisions.ts. */
  revision: number;
  /** For a test that is recorded as an earlier revision: whether its entry surely has no effect with this label. */
  isNewToEntry?: ((label: string) => boolean) | undefined;
  /** Whether a function, effect or spied method is left out. */
  ignores?: ((name: string, owner: string, file: string) => boolean) | undefined;
  depth: number;
  /** Keep only calls that cross a file boundary. */
  modulesOnly: boolean;
  /** Keep only the test's own calls, effects and spied methods. */
  effectsOnly?: boolean;
  /** Whether a call stays under any depth or scope. */
  keeps?: ((name: string) => boolean) | undefined;
  /** Whether adapters are asked. */
  effects: boolean;
  /** Effects are left out. They still give the rest its order, so that it is the same with and without rules. */
  hidesEffects?: boolean;
  /** Store what is left out too, for rules. */
  whole?: boolean;
  /** Objects whose methods are recorded. */
  spied: readonly object[];
  /** Called as the test hands control to the code under test. */
  onEntry?: (() => void) | undefined;
  values?: Describer | undefined;
  /** Masks the user's own secrets in the name of an effect. */
  redact?: ((name: string) => string) | undefined;
  limits: Limits;
  /** Take every call in the process, in the order it came. For scripts, which have no test around them. */
  ambient?: boolean;
  /** It is in a worker or a child process, where no call is the test's own. */
  isAbroad?: boolean;
}

export interface Limits {
  /** The most steps that a trace may hold once folded. */
  size: number;
  /** The deepest that calls may nest. */
  depth: number;
}
