/**
 * How much a change matters.
 *
 * - `behaviour`: the outside can tell, by an effect, a spied call, a throw, an `await` or a value.
 * - `flow`: other functions or arms run, or in another order or number.
 * - `refactor`: the same work in another shape.
 */
export type Impact = "behaviour" | "flow" | "refactor";

/** The least impact that fails a test. */
export type FailOn = "any" | "flow" | "behaviour";

/** Every impact, the worst first. */
export const IMPACTS: readonly Impact[] = ["behaviour", "flow", "refactor"];

export const FAIL_ON: readonly FailOn[] = ["any", "flow", "behaviour"];

/** That of a change or a cause. */
export function impactOf({ impact = "flow" }: { impact?: Impact }): Impact {
  return impact;
}

/** Sorts changes or causes with the worst first. */
export function byImpact(a: { impact?: Impact }, b: { impact?: Impact }): number {
  return IMPACTS.indexOf(impactOf(a)) - IMPACTS.indexOf(impactOf(b));
}

/** The worst impact of some changes or causes. Undefined if there are none. */
export function worstImpact(items: readonly { impact?: Impact }[]): Impact | undefined {
  return IMPACTS.find((worst) => items.some((item) => impactOf(item) === worst));
}

export function isTolerated(changes: readonly { impact?: Impact }[], failOn: FailOn = "any"): boolean {
  return failOn !== "any" && changes.every((change) => byImpact(change, { impact: failOn }) > 0);
}
