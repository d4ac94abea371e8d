// JavaScript's operators on symbolic values, with one form for those that say the same: `a > b` is `b < a`.

import type { Value, Values } from "./values.ts";

/** The operators of values that are known to be objects or functions. */
const OBJECT = /^(?:new (?:object|array)|function|promise)/;

export class Operators {
  constructor(readonly values: Values) {}

  isTruthy(value: Value): Value {
    const { values } = this;
    return values.map(value, (leaf) => {
      if (leaf.constant) return values.constant(!!leaf.constant.value);
      return OBJECT.test(leaf.operator) ? values.true : values.test(leaf);
    });
  }

  isNullish(value: Value): Value {
    const { values } = this;
    return values.or(this.equals(value, values.undefined), this.equals(value, values.constant(null)));
  }

  /** `===`. Against a constant it looks into choices, so that a helper may tell its caller which way it went. */
  equals(a: Value, b: Value): Value {
    const { values } = this;
    const compare = (a: Value, b: Value): Value =>
      values.test(values.of("===", ...[a, b].sort((a, b) => a.id - b.id)));
    const [constant, other] = a.constant ? [a, b] : [b, a];
    if (!constant.constant) return compare(a, b);
    return values.map(other, (leaf) => {
      if (leaf.constant) return values.constant(leaf.constant.value === constant.constant!.value);
      return OBJECT.test(leaf.operator) ? values.false : compare(leaf, constant);
    });
  }

  unary(operator: string, operand: Value): Value {
    const { values } = this;
    const constant = operand.constant?.value;
    if (operator === "!") return values.not(this.isTruthy(operand));
    if (operator === "void") return values.undefined;
    if (operator === "-" && typeof constant === "number") return values.constant(-constant);
    return values.of(`operator ${operator}`, operand);
  }

  /** `a >= b` is taken for `!(a < b)`, as whoever turns a condition round does. They differ for NaN. */
  binary(operator: string, left: Value, right: Value): Value {
    const { values } = this;
    switch (operator) {
      case "===":
        return this.equals(left, right);
      case "==": {
        const [nothing, other] = left.constant ? [left, right] : [right, left];
        const isNullish = this.isNullish(nothing) === values.true;
        return isNullish ? this.isNullish(other) : values.test(values.of("==", left, right));
      }
      case "!==":
      case "!=":
        return values.not(this.binary(operator.replace("!", "="), left, right));
      case "<":
      case "in":
      case "instanceof":
        return values.test(values.of(operator, left, right));
      case ">":
        return this.binary("<", right, left);
      case ">=":
        return values.not(this.binary("<", left, right));
      case "<=":
        return values.not(this.binary("<", right, left));
      default:
        return values.of(`operator ${operator}`, left, right);
    }
  }

  /** A template, with neighbouring constants joined, as a helper may be given a part of the text. */
  template(parts: readonly Value[]): Value {
    const joined: Value[] = [];
    for (
      const part of parts.flatMap((part) => part.operator === "operator template" ? part.operands : part)
    ) {
      const last = joined.at(-1)?.constant;
      if (!part.constant || !last) joined.push(part);
      else joined[joined.length - 1] = this.values.constant(`${last.value}${part.constant.value}`);
    }
    return joined.length === 1 ? joined[0]! : this.values.of("operator template", ...joined);
  }
}
