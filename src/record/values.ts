// Short, stable text for arguments and results. Looking runs none of the user's code: no getter, no proxy
// trap, no `toString`.

import { types } from "node:util";
import { asGlobal, REDACTED } from "../labels/redact.ts";
import { maskText, type Places } from "./masks.ts";
import { className, ownValue } from "./objects.ts";
import { withPristineBuiltins } from "./pristine.ts";

const DEEPEST = 2;
const MOST_ITEMS = 6;
const LONGEST_STRING = 60;
/** Only this much of a string is searched for things to mask. */
const LONGEST_SEARCH = 4096;
/** A shorter secret would match all sorts of innocent text. */
const SHORTEST_SECRET = 4;

const SECRET_NAME =
  /passw(?:or)?d|passphrase|pwd|token|secret|authorization|credential|cookie|(?:api|private|access)[-_]?key/i;

/** A name under which values are masked, or a pattern for such names and for text inside strings. */
export type RedactRule = string | RegExp;

const { apply, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
const typedArrayPrototype = getPrototypeOf(Uint8Array.prototype)!;

/** Describes the values of one recording. */
export class Describer {
  readonly #secrets = new Set<string>();
  readonly #names: string[];
  readonly #patterns: RegExp[];

  constructor(rules: readonly RedactRule[], readonly places: Places) {
    this.#names = rules.filter((rule) => typeof rule === "string").map((name) => name.toLowerCase());
    this.#patterns = rules.filter((rule) => rule instanceof RegExp).map(asGlobal);
  }

  args(values: unknown[], names: readonly string[]): string {
    return withPristineBuiltins(() => {
      const given = values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
      return given.map((value, i) => this.#named(names[i] || nameBefore(given, i), value, [])).join(", ");
    });
  }

  /** What `getToken` returns is as secret as a parameter named `token`. */
  result(value: unknown, functionName: string): string {
    return withPristineBuiltins(() => {
      const isText = typeof value === "string";
      return this.#named(isText ? functionName.replace(/.*[. ]/, "") : "", value, []);
    });
  }

  /** Masks the secrets that were also passed under innocent names. They are all known only at the end. */
  scrub(text: string): string {
    for (const secret of [...this.#secrets].sort((a, b) => b.length - a.length)) {
      text = text.replaceAll(`"${secret}"`, REDACTED).replaceAll(secret, REDACTED);
    }
    return text;
  }

  #named(name: string, value: unknown, parents: object[]): string {
    const isSecret = SECRET_NAME.test(name) || this.#names.includes(name.toLowerCase())
      || name !== "" && this.#patterns.some((pattern) => name.search(pattern) >= 0);
    if (!isSecret || value === undefined || value === null) return this.#describe(value, parents);
    this.#remember(value);
    if (typeof value === "object" && !types.isProxy(value) && !types.isTypedArray(value)) {
      for (const key of ownKeys(value).slice(0, 100)) this.#remember(ownValue(value, key));
    }
    return REDACTED;
  }

  #remember(secret: unknown): void {
    if (typeof secret === "string" && secret.length >= SHORTEST_SECRET) {
      this.#secrets.add(this.#string(secret).slice(1, -1));
    }
  }

  #describe(value: unknown, parents: object[]): string {
    switch (typeof value) {
      case "string":
        return this.#string(value);
      case "number":
        return isTimestamp(value) ? "<timestamp>" : Object.is(value, -0) ? "-0" : `${value}`;
      case "bigint":
        return shorten(`${value}n`);
      case "symbol":
        return `Symbol(${this.#string(value.description ?? "").slice(1, -1)})`;
      case "function":
        return "<function>";
      case "object":
        return value === null ? "null" : this.#object(value, parents);
      default:
        return `${value}`;
    }
  }

  #string(value: string): string {
    let text = maskText(value.slice(0, LONGEST_SEARCH), this.places);
    for (const pattern of this.#patterns) text = text.replace(pattern, REDACTED);
    return JSON.stringify(shorten(text));
  }

  #object(value: object, parents: object[]): string {
    if (types.isProxy(value)) return "<proxy>";
    if (parents.includes(value)) return "<cycle>";
    if (types.isDate(value)) return "<timestamp>";
    if (types.isModuleNamespaceObject(value)) return "<module>";
    if (types.isRegExp(value)) return `/${shorten(builtin(RegExp.prototype, "source", value))}/`;
    const type = className(value);
    if (types.isTypedArray(value)) return `${type}(${builtin(typedArrayPrototype, "length", value)})`;
    if (types.isPromise(value) || types.isBoxedPrimitive(value)) return type;
    if (types.isNativeError(value)) {
      return `${type}(${this.#describe(ownValue(value, "message") ?? "", [...parents, value])})`;
    }

    const inside = [...parents, value];
    const list = (size: number, describeItem: (index: number) => string): string => {
      const shown = parents.length >= DEEPEST ? 0 : Math.min(size, MOST_ITEMS);
      const items = Array.from({ length: shown }, (_, index) => describeItem(index));
      return [...items, ...(size > shown ? [`…${size - shown} more`] : [])].join(", ");
    };
    const property = (name: string, key: PropertyKey): string => {
      const descriptor = getOwnPropertyDescriptor(value, key);
      return descriptor && !("value" in descriptor)
        ? "<getter>"
        : this.#named(name, descriptor?.value, inside);
    };

    if (Array.isArray(value)) {
      return `[${list(value.length, (index) => property(nameBefore(value, index), index))}]`;
    }
    if (types.isSet(value)) {
      const items = apply(Set.prototype.values, value, []) as Iterator<unknown>;
      return `${type} {${
        list(builtin(Set.prototype, "size", value), () => this.#describe(items.next().value, inside))
      }}`;
    }
    if (types.isMap(value)) {
      const entries = apply(Map.prototype.entries, value, []) as Iterator<[unknown, unknown]>;
      return `${type} {${
        list(builtin(Map.prototype, "size", value), () => {
          const [key, item] = entries.next().value;
          return `${this.#describe(key, inside)} => ${
            this.#named(typeof key === "string" ? key : "", item, inside)
          }`;
        })
      }}`;
    }
    const keys = ownKeys(value).filter((key) => typeof key === "string");
    const fields = list(keys.length, (index) => {
      const key = keys[index]!;
      return `${this.#string(key).replace(/^"([\w$]+)"$/, "$1")}: ${property(key, key)}`;
    });
    return `${type === "Object" ? "" : `${type} `}{${fields}}`;
  }
}

/** In `["authorization", x]` and `set("token", x)`, the first item names the second. */
function nameBefore(items: unknown[], index: number): string {
  const before = index === 1 ? ownValue(items, 0) : undefined;
  return typeof before === "string" && /^[\w-]{1,40}$/.test(before) ? before : "";
}

/** Reads a built-in getter, whatever a subclass has put in its way. */
function builtin<T>(prototype: object, key: string, value: object): T {
  return Reflect.get(prototype, key, value);
}

/** Seconds or milliseconds since 1970, for the years 2017 to 2036. */
function isTimestamp(value: number): boolean {
  return value >= 1.5e9 && value < 2.1e9 || value >= 1.5e12 && value < 2.1e12;
}

function shorten(text: string): string {
  return (text.length > LONGEST_STRING ? `${text.slice(0, LONGEST_STRING)}…` : text).toWellFormed();
}
