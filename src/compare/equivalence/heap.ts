// Objects and their properties in a symbolic run.

import { upsert } from "../../shared/upsert.ts";
import type { Operators } from "./operators.ts";
import type { Cell, State } from "./state.ts";
import { leavesOf, type Value, type Values } from "./values.ts";

export const SET = "set";

export class Heap {
  /** The objects whose properties were only ever read where the object was known to be there. */
  readonly guarded: Set<Value> = new Set();
  readonly unguarded: Set<Value> = new Set();
  readonly #values: Values;
  /** How many objects were made from each literal. */
  readonly #counts = new Map<Value, Cell>();
  /** The fields of the literals that no other code has been given, and that therefore still hold them. */
  readonly #fields = new Map<Value, ReadonlyMap<Value, Value>>();
  readonly #escaped = new Set<Value>();
  /** For each property, the answers of `lastWrite` by world. */
  readonly #lastWrites = new Map<string, Map<Value, Value>>();

  /** @param isMutable Whether any call at all may change a property of this name. */
  constructor(
    readonly state: State,
    readonly operators: Operators,
    readonly isMutable: (name: string) => boolean,
  ) {
    this.#values = state.values;
  }

  /** A new object. It is told from others with the same contents by how many of those were made before it. */
  allocate(kind: string, contents: Value[], fields?: ReadonlyMap<Value, Value>): Value {
    const { state } = this;
    const values = this.#values;
    const literal = values.of(kind, state.context, ...contents.map((value) => state.here(value)));
    const count = upsert(this.#counts, literal, () => state.cell(values.constant(0)));
    const object = values.of(`new ${kind}`, ...literal.operands, state.here(count.value));
    state.assign(count, values.of("next", state.here(count.value)));
    if (fields) this.#fields.set(object, fields);
    else for (const value of contents) this.#escape(value);
    return object;
  }

  /** Something that other code does with some values, and that may throw. */
  effect(operator: string, ...operands: Value[]): Value {
    const { state } = this;
    const values = this.#values;
    for (const operand of operands) this.#escape(operand);
    const result = state.step(operator, ...operands);
    if (state.handler) state.raise(values.of("error", result), values.test(values.of("throws", result)));
    return result;
  }

  get(object: Value, key: Value): Value {
    const { state } = this;
    const values = this.#values;
    [object, key] = [state.here(object), state.here(key)];
    const fieldOf = (leaf: Value): Value | undefined =>
      this.#escaped.has(leaf) ? undefined : this.#fields.get(leaf)?.get(key);
    if (leavesOf(object).every(fieldOf)) return state.here(values.map(object, (leaf) => fieldOf(leaf)!));
    this.noteUse(object);
    this.#escape(object);
    return values.of("get", this.lastWrite(object, key), object, key);
  }

  set(object: Value, key: Value, value: Value): void {
    this.noteUse(this.state.here(object));
    this.effect(SET, object, key, value);
  }

  /**
   * The last step that may have changed a property, so that a read keeps its meaning if it is moved past other steps.
   *
   * @param key Undefined for all of the object's properties.
   */
  lastWrite(object: Value, key: Value | undefined): Value {
    const { state } = this;
    const values = this.#values;
    const isMutable = !key?.constant || typeof key.constant.value !== "string"
      || this.isMutable(key.constant.value);
    const mayWrite = ({ operator, operands: [, ...operands] }: Value): boolean => {
      if (operator === SET) return !key?.constant || !operands[1]!.constant || operands[1] === key;
      return isMutable || object.operator !== "this" && operands.includes(object);
    };
    const known = upsert(this.#lastWrites, `${isMutable || object.id} ${key?.id}`, () => new Map());
    const search = (world: Value): Value =>
      values.map(world, (step) => {
        if (step.operator === "entry") return isMutable ? step : values.of("entry");
        return mayWrite(step) ? step : search(step.operands[0]!);
      }, known);
    return state.here(search(state.here(state.world.value)));
  }

  /** To read a property of `undefined` throws, so such a read must not move out from under its check. */
  noteUse(object: Value): void {
    const { operators, state: { path } } = this;
    const values = this.#values;
    const absences = [
      values.not(operators.isTruthy(object)),
      operators.equals(object, values.undefined),
      operators.equals(object, values.constant(null)),
    ];
    const isGuarded = absences.some((absence) => values.and(path, absence) === values.false);
    (isGuarded ? this.guarded : this.unguarded).add(object);
  }

  #escape(value: Value): void {
    for (const leaf of leavesOf(value)) {
      if (this.#escaped.has(leaf)) continue;
      this.#escaped.add(leaf);
      for (const field of this.#fields.get(leaf)?.values() ?? []) this.#escape(field);
    }
  }
}
