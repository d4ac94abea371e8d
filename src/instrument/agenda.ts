/**
 * Runs steps in the order of a recursive descent, with no recursion: a long sum or chain makes a tree thousands deep.
 * What a step adds runs after that step, in the order in which it was added, and before all that was waiting.
 */
export class Agenda {
  readonly #added: (() => void)[] = [];

  add(step: () => void): void {
    this.#added.push(step);
  }

  run(): void {
    const waiting: (() => void)[] = [];
    while (this.#added.length + waiting.length > 0) {
      while (this.#added.length > 0) waiting.push(this.#added.pop()!);
      waiting.pop()!();
    }
  }
}
