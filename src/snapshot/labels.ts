const MOST_INITIALS = 3;

/**
 * Short names for the lines of one block. They are initials, not a, b, c, so that a new line leaves the labels of
 * the others alone. Lines with the same initials go on with B, C, … Z, BA.
 */
export class Labels {
  readonly #counts = new Map<string, number>();

  next(name: string): string {
    const words = name.slice(name.lastIndexOf(".") + 1).match(/[A-Z]+[a-z]*|[a-z]+/g) ?? ["x"];
    const initials = words.slice(0, MOST_INITIALS).map((word) => word[0]).join("").toLowerCase();
    const earlier = this.#counts.get(initials) ?? 0;
    this.#counts.set(initials, earlier + 1);
    let capitals = "";
    for (let rest = earlier; rest > 0; rest = Math.floor(rest / 26)) {
      capitals = String.fromCharCode(65 + rest % 26) + capitals;
    }
    return initials + capitals;
  }
}
