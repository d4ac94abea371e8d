import { clock, type Origin } from "./recording.ts";

/** Makes a subclass put its fields on the given object. */
const OnObject = function(target: object): object {
  return target;
} as unknown as new(target: object) => object;

/** Notes on a promise where it was made. Private fields are faster than a WeakMap, and as invisible. */
export class Stamp extends OnObject {
  #origin: Origin | undefined;
  readonly #order = ++clock.now;
  /** The code that made it has subscribed to it too. */
  #isUsedByMaker = false;

  constructor(promise: object, origin: Origin | undefined) {
    super(promise);
    this.#origin = origin;
  }

  /** Fires no trap of a proxy. */
  static isOn(value: object): boolean {
    return #origin in value && value.#origin !== undefined;
  }

  static originOf(value: object): Origin | undefined {
    return #origin in value ? value.#origin : undefined;
  }

  static orderOf(promise: object): number {
    return (promise as Stamp).#order;
  }

  static isUsedByMaker(promise: object): boolean {
    return (promise as Stamp).#isUsedByMaker;
  }

  static noteUseByMaker(promise: object): void {
    (promise as Stamp).#isUsedByMaker = true;
  }

  static reassign(promise: object, origin: Origin): void {
    (promise as Stamp).#origin = origin;
  }
}
