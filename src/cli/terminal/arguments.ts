import { parseArgs } from "node:util";
import { TracelockError } from "../../shared/error.ts";
import { nearest } from "../../shared/nearest.ts";

export interface Option {
  help: string;
  short?: string;
  /** Stands for its value in the help. A switch has none. */
  value?: string;
  /** The value is optional, and so must be joined on with `=`. */
  isValueOptional?: boolean;
}

export interface Syntax {
  options: Record<string, Option>;
  /** How many operands it takes. None by default. */
  mostOperands?: number;
  /** Unknown arguments are another program's. After a `script`, all are. */
  passesOn?: "runner" | "script";
  /** The flags before a script whose value may be the next word, by the value of `--runtime`. */
  valueFlags?(runtime: string | undefined): RegExp;
}

export const HELP: Option = { short: "h", help: "Show this help" };

/** Deno's flags that say how imports resolve, and that take their value as a separate word. */
export const RESOLUTION_FLAGS = {
  config: { type: "string", short: "c" },
  "import-map": { type: "string" },
} as const;

/** The words after a command's name. */
export class Arguments {
  /** Operands and the arguments to pass on, in their order. */
  readonly rest: string[] = [];
  /** The script to run and its own arguments. */
  readonly script: string[] = [];
  readonly #values = new Map<string, (string | undefined)[]>();

  constructor(
    readonly command: string,
    { options, mostOperands = 0, passesOn, valueFlags }: Syntax,
    words: string[],
  ) {
    const known = new Map(Object.entries({ ...options, help: HELP }));
    const tokens = tokensOf(words, {
      ...passesOn && RESOLUTION_FLAGS,
      ...Object.fromEntries([...known].map(([name, { short, value, isValueOptional }]) => [
        name,
        { type: value && !isValueOptional ? "string" : "boolean", ...short && { short } },
      ])),
    });
    const used = new Set<number>();
    const runtime = tokens.find((token) => token.kind === "option" && token.name === "runtime") as
      | OptionToken
      | undefined;
    const isValue = (index: number): boolean => !!valueFlags?.(runtime?.value).test(words[index - 1] ?? "");
    let end = words.length;
    for (const token of tokens) {
      if (token.kind === "option-terminator" && !passesOn) used.add(token.index);
      if (token.kind === "positional" && passesOn === "script" && !isValue(token.index)) {
        this.script.push(...words.slice(end = token.index));
        break;
      }
      if (token.kind !== "option") continue;
      const option = known.get(token.name);
      if (!option && !passesOn) {
        const suggestion = nearest(token.name, [...known.keys()]);
        throw this.misuse(`There is no option ${token.rawName}. Did you mean --${suggestion}?`);
      }
      // A group such as `-RW=hooks` is the other program's, whatever letters it has.
      if (!option || passesOn && token.rawName.length === 2 && words[token.index] !== token.rawName) continue;
      this.#take(token, option);
      used.add(token.index);
      if (token.inlineValue === false) used.add(token.index + 1);
    }
    this.rest.push(...words.slice(0, end).filter((_, index) => !used.has(index)));
    if (!passesOn && this.rest.length > mostOperands) {
      throw this.misuse(
        `"${this.rest[mostOperands]}" is one argument too many. Quote a name that has spaces.`,
      );
    }
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  /** The last value given. */
  text(name: string): string | undefined {
    return this.list(name).at(-1);
  }

  list(name: string): string[] {
    return this.#values.get(name)?.filter((value) => value !== undefined) ?? [];
  }

  /** The first choice is the default. */
  choice<T extends string>(name: string, choices: readonly T[]): T {
    const value = this.text(name) as T | undefined ?? choices[0]!;
    if (choices.includes(value)) return value;
    throw this.misuse(`--${name} must be one of ${choices.join(", ")}, not "${value}".`);
  }

  count(name: string, least: number): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= least) return Number(value);
    throw this.misuse(`--${name} must be a whole number from ${least} up, not "${value}".`);
  }

  misuse(problem: string): TracelockError {
    return new TracelockError(`${problem} See \`tracelock ${this.command} --help\`.`);
  }

  #take({ name, rawName, value, inlineValue }: OptionToken, option: Option): void {
    if (!option.value && value !== undefined) throw this.misuse(`${rawName} takes no value.`);
    if (option.value && !option.isValueOptional && (!value || !inlineValue && value.startsWith("-"))) {
      throw this.misuse(`${rawName} needs a value: ${rawName} ${option.value}.`);
    }
    this.#values.set(name, [...this.#values.get(name) ?? [], value]);
  }
}

type Flags = Record<string, { type: "string" | "boolean"; short?: string }>;
type Token = ReturnType<typeof parseArgs<{ tokens: true; strict: false }>>["tokens"][number];
type OptionToken = Extract<Token, { kind: "option" }>;

function tokensOf(args: readonly string[], options: Flags): Token[] {
  return parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens;
}

/** The flags among another program's arguments. Those in `flags` may have their value in the next word. */
export function flagsIn(args: readonly string[], flags: Flags = {}): OptionToken[] {
  return tokensOf(args, flags).filter((token) => token.kind === "option");
}

/** The value of one flag among another program's arguments. */
export function valueIn(args: readonly string[], name: string): string | undefined {
  return flagsIn(args, {
    ...RESOLUTION_FLAGS,
    [name]: { ...Reflect.get(RESOLUTION_FLAGS, name), type: "string" },
  })
    .findLast((flag) => flag.name === name)?.value;
}

/** What follows `--` is for the tests, not for their runner. */
export function beforeTerminator(args: string[]): string[] {
  return args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
}

/** The words among another program's arguments that are neither a flag nor the value of one. */
export function operandsIn(args: string[], valueFlags: RegExp): string[] {
  return args.filter((_, index) => isOperandAt(args, index, valueFlags));
}

export function isOperandAt(args: string[], index: number, valueFlags: RegExp): boolean {
  return !args[index]!.startsWith("-") && !valueFlags.test(args[index - 1] ?? "")
    && !args.slice(0, index).includes("--");
}
