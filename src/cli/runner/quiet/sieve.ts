/** What a sieve makes of a runner's output. */
export interface Sifted {
  /** Text that the user must see. */
  show(text: string): void;
  /** A test has ended well, or as many as `count` under one name. */
  pass(name: string, count?: number): void;
}

/** Takes out of one stream of a runner what the report will say better. It lets through all that it does not know. */
export interface Sieve {
  /** @param line With its line end, unless it is the last. */
  take(line: string): void;
  end?(): void;
}

/** For standard output and standard error. */
export type Sieves = readonly [(sifted: Sifted) => Sieve, (sifted: Sifted) => Sieve];
