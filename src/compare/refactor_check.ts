// Traces and fingerprints leave operands out, so what they call a refactor may hide another constant or a swapped
// argument. With both sources at hand, each such claim is checked.

import type { Change } from "../diff/change.ts";
import { upsert } from "../shared/upsert.ts";
import { Linker } from "./equivalence/linker.ts";
import { compareFunctions, type Difference } from "./equivalence/mod.ts";
import { Pairing, type Side } from "./pairing.ts";
import { fingerprintOf } from "./source/fingerprint.ts";
import type { SourceFunction } from "./source/module.ts";
import type { Version } from "./source/version.ts";

const NOT_FOUND: Difference = { summary: "its two versions could not be found in the source", progress: 0 };

export class RefactorCheck {
  readonly pairing: Pairing;
  /** The functions of both versions that are known to do as before. */
  readonly #kept = new Set<SourceFunction>();
  /** By the newer version of a function. */
  readonly #differences = new Map<SourceFunction, Difference>();
  /** By the newer version of a function: those that the traces show to have been extracted from it or inlined into it. */
  readonly #moved = new Map<SourceFunction, Record<Side, Set<SourceFunction>>>();

  /**
   * @param files Those that differ between the versions.
   * @param changes Those of all tests.
   */
  constructor(versions: Record<Side, Version>, files: ReadonlySet<string>, changes: readonly Change[]) {
    const distinct = [...new Map(changes.map((change) => [change.cause, change])).values()];
    this.pairing = new Pairing(versions, files, distinct.filter((change) => change.type === "renamed"));
    for (const change of distinct) this.#noteMove(change);
    for (const current of this.pairing.functions("after")) if (this.isEdited(current)) this.#compare(current);
  }

  /** Whether a function of the newer version had other code of its own, another name or another file. */
  isEdited(current: SourceFunction): boolean {
    const old = this.pairing.counterpartOf(current, "after");
    return !!old && ownCodeOf(old) !== ownCodeOf(current);
  }

  /** Whether all that was done to a function, of either version, is a refactor. */
  isKept(source: SourceFunction): boolean {
    return this.#kept.has(source);
  }

  /** For a refactor that turns out to be more than that, the fields that its change must get. */
  refutationOf(change: Change): Pick<Change, "impact" | "summary" | "difference" | "location"> | undefined {
    const difference = change.impact === "refactor" && this.#differenceIn(change);
    if (!difference) return undefined;
    return {
      impact: "flow",
      summary: `${change.summary}, but ${difference.summary}`,
      difference: difference.summary,
      ...difference.location && { location: difference.location },
    };
  }

  #differenceIn(change: Change): Difference | undefined {
    const named = change.type === "renamed" ? change.callee : "caller" in change && change.caller;
    const functions = named ? this.pairing.find("after", named) : [];
    if (functions.length === 0) return NOT_FOUND;
    // Of the callbacks that share a name in a file, only the edited ones are meant.
    const meant = functions.filter((one) =>
      functions.length === 1 || this.isEdited(one) || !this.pairing.counterpartOf(one, "after")
    );
    return meant.values().map((one) => this.#differenceOf(one)).find((difference) => difference);
  }

  #differenceOf(current: SourceFunction | undefined): Difference | undefined {
    if (!current) return NOT_FOUND;
    this.#compare(current);
    if (this.#kept.has(current)) return undefined;
    return this.#differences.get(current) ?? this.#differenceOf(current.parent);
  }

  #compare(after: SourceFunction): void {
    const { pairing } = this;
    const before = pairing.counterpartOf(after, "after");
    if (!before || this.#kept.has(after) || this.#differences.has(after)) return;
    const moved = this.#moved.get(after);
    const linkerOf = (side: Side): Linker => new Linker(pairing, side, moved?.[side] ?? new Set());
    const result = compareFunctions(
      { before, after },
      { before: linkerOf("before"), after: linkerOf("after") },
    );
    if (!result.isSame) return void this.#differences.set(after, result.difference);
    this.#kept.add(before).add(after);
    // A helper was compared only as this function uses it, which settles nothing for one that has other callers.
    for (const helper of result.covered.after) {
      if (isInside(helper, after) || !pairing.counterpartOf(helper, "after")) this.#kept.add(helper);
    }
    for (const helper of result.covered.before) {
      const isGone = !pairing.counterpartOf(helper, "before")
        && (!isPublic(helper) || moved?.before.has(helper));
      if (isInside(helper, before) || isGone) this.#kept.add(helper);
    }
  }

  #noteMove(change: Change): void {
    if (change.type !== "extracted" && change.type !== "inlined") return;
    const { pairing } = this;
    const [side, other] = change.type === "extracted"
      ? ["after", "before"] as const
      : ["before", "after"] as const;
    for (const host of pairing.find("after", change.caller)) {
      const moved = upsert(this.#moved, host, () => ({
        before: new Set<SourceFunction>(),
        after: new Set<SourceFunction>(),
      }));
      for (const helper of pairing.find(side, change.callee)) {
        moved[side].add(helper);
        const counterpart = pairing.counterpartOf(helper, side);
        if (counterpart) moved[other].add(counterpart);
      }
    }
  }
}

/** Its name and its code, with only the names of the functions inside it. */
function ownCodeOf({ module, path, name }: SourceFunction): string {
  return `${module.file} ${name} ${
    fingerprintOf(path.node, (node) => node === path.node ? undefined : module.functionAt(node)?.name)
  }`;
}

function isInside({ parent }: SourceFunction, outer: SourceFunction): boolean {
  return !!parent && (parent === outer || isInside(parent, outer));
}

/** Whether code in another module may call a function. */
function isPublic({ property, parent, name, module }: SourceFunction): boolean {
  if (property) return !property.startsWith("#");
  return !parent && module.exportedVariables.has(name);
}
