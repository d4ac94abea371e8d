// Symbolic values. Each distinct value is made once, so two values are the same computation exactly if they are the same
// object. A value that depends on conditions is an ordered decision diagram, which has one form however the conditions
// were nested or negated: `a && b ? x : y` and `!a ? y : !b ? y : x` are one value. A condition is such a diagram whose
// leaves are `true` and `false`.

export interface Value {
  /** A later value has a greater one. */
  readonly id: number;
  readonly operator: string;
  readonly operands: readonly Value[];
  /** Present for a primitive constant. */
  readonly constant?: { value: unknown };
}

/** Its operands are a value that is tested for truth, and the value for each outcome. */
const CHOICE = "?";
const MAX_VALUES = 1_000_000;

/** The code is too large to be followed. */
export class TooComplex extends Error {}

export function isChoice(value: Value): boolean {
  return value.operator === CHOICE;
}

export class Values {
  readonly #known = new Map<string, Value>();
  readonly #results = new Map<string, Value>();
  readonly true: Value = this.constant(true);
  readonly false: Value = this.constant(false);
  readonly undefined: Value = this.constant(undefined);

  of(operator: string, ...operands: Value[]): Value {
    return this.#intern(`${operands.map(({ id }) => id)} ${operator}`, { operator, operands });
  }

  constant(value: unknown): Value {
    const operator = `${typeof value} ${Object.is(value, -0) ? "-0" : String(value)}`;
    return this.#intern(`=${operator}`, { operator, operands: [], constant: { value } });
  }

  /** The condition that a value with no choices in it is truthy. */
  test(value: Value): Value {
    return this.#choice(value, this.true, this.false);
  }

  not(condition: Value): Value {
    return this.choose(condition, this.false, this.true);
  }

  and(a: Value, b: Value): Value {
    return this.choose(a, b, this.false);
  }

  or(a: Value, b: Value): Value {
    return this.choose(a, this.true, b);
  }

  choose(condition: Value, then: Value, otherwise: Value): Value {
    if (condition === this.true || then === otherwise) return then;
    if (condition === this.false) return otherwise;
    return this.#remember(`${condition.id}?${then.id}:${otherwise.id}`, () => {
      const tested = firstTested([condition, then, otherwise]);
      const where = (outcome: boolean): Value =>
        this.choose(
          given(condition, tested, outcome),
          given(then, tested, outcome),
          given(otherwise, tested, outcome),
        );
      return this.#choice(tested, where(true), where(false));
    });
  }

  /** A value as it is where a condition holds. The result does not depend on what the value is elsewhere. */
  restrict(value: Value, condition: Value): Value {
    if (!isChoice(value) || !isChoice(condition)) return value;
    return this.#remember(`${value.id}|${condition.id}`, () => {
      const tested = firstTested([value, condition]);
      const where = (outcome: boolean): Value =>
        this.restrict(given(value, tested, outcome), given(condition, tested, outcome));
      if (given(condition, tested, true) === this.false) return where(false);
      if (given(condition, tested, false) === this.false) return where(true);
      return this.#choice(tested, where(true), where(false));
    });
  }

  /** Replaces each value that a choice can come to. @param done The results so far of the same replacement. */
  map(value: Value, replace: (leaf: Value) => Value, done: Map<Value, Value> = new Map()): Value {
    const visit = (value: Value): Value => {
      if (done.has(value)) return done.get(value)!;
      const [tested, then, otherwise] = value.operands as [Value, Value, Value];
      const result = isChoice(value)
        ? this.choose(this.test(tested), visit(then), visit(otherwise))
        : replace(value);
      done.set(value, result);
      return result;
    };
    return visit(value);
  }

  /** The condition that a value comes to one that passes a check. */
  where(value: Value, check: (leaf: Value) => boolean): Value {
    return this.map(value, (leaf) => this.constant(check(leaf)));
  }

  #choice(tested: Value, then: Value, otherwise: Value): Value {
    return then === otherwise ? then : this.of(CHOICE, tested, then, otherwise);
  }

  #intern(key: string, fields: Omit<Value, "id">): Value {
    let value = this.#known.get(key);
    if (!value) this.#known.set(key, value = { id: this.#known.size, ...fields });
    if (this.#known.size + this.#results.size > MAX_VALUES) throw new TooComplex();
    return value;
  }

  #remember(key: string, compute: () => Value): Value {
    let result = this.#results.get(key);
    if (!result) this.#results.set(key, result = compute());
    return result;
  }
}

/** The values that a choice can come to. */
export function leavesOf(value: Value): Value[] {
  const all = new Set([value]);
  for (const { operands: [, then, otherwise] } of all.values().filter(isChoice)) {
    all.add(then!).add(otherwise!);
  }
  return [...all].filter((value) => !isChoice(value));
}

/** Diagrams test values in the order in which they were made, so a row of guards is a chain and no more. */
function firstTested(values: Value[]): Value {
  return values.filter(isChoice).map(({ operands }) => operands[0]!).reduce((a, b) => a.id < b.id ? a : b);
}

function given(value: Value, tested: Value, outcome: boolean): Value {
  return isChoice(value) && value.operands[0] === tested ? value.operands[outcome ? 1 : 2]! : value;
}
