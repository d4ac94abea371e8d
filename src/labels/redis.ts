import { types } from "node:util";
import { maskIds } from "./ids.ts";
import { HAS_SUBCOMMAND, type KeyPlaces, OPTIONS, type Shape, SHAPES } from "./redis_commands.ts";

const NO_KEYS: Shape = { keys: "none" };
/** The commands of modules, such as JSON.GET, have their key first. */
const MODULE_COMMAND: Shape = { keys: "first" };
const decoder = new TextDecoder();

/** A command with the kinds of its keys and its options, and none of its values. */
export function labelRedisCommand(words: readonly unknown[]): string {
  // Which of EVAL and EVALSHA a client sends depends on what the server has cached.
  const command = nameOf(words[0])?.replace(/^EVALSHA/, "EVAL");
  if (!command) return "<command>";
  const args = words.slice(1);
  const subcommand = HAS_SUBCOMMAND.test(command) ? nameOf(args[0]) : undefined;
  const names = subcommand ? [command, subcommand] : [command];
  const shape = SHAPES.get(names.join("|")) ?? (command.includes(".") ? MODULE_COMMAND : NO_KEYS);
  const options = shape.keys === "streams" ? readOptions(args, 0) : undefined;
  const [keys, end] = findKeys(shape.keys, args, options?.end ?? 0);
  const kinds = keys.map(labelKey);
  return [
    ...names,
    ...shape.keys === "firstTwo" ? kinds : [...new Set(kinds)].sort(),
    ...shape.operands === undefined ? [] : (options ?? readOptions(args, end + shape.operands)).names,
  ].join(" ");
}

/** The keys, and where they end. Only the keys of streams come after options, which end at `optionsEnd`. */
function findKeys(places: KeyPlaces, args: unknown[], optionsEnd: number): [keys: unknown[], end: number] {
  const range = (start: number, end: number): [unknown[], number] => [args.slice(start, end), end];
  const counted = (at: number): [unknown[], number] =>
    range(at + 1, at + 1 + Math.max(0, Number(textOf(args[at])) || 0));
  switch (places) {
    case "none":
      return range(0, 0);
    case "first":
      return range(0, 1);
    case "second":
      return range(1, 2);
    case "firstTwo":
      return range(0, 2);
    case "all":
      return range(0, args.length);
    case "allButFirst":
      return range(1, args.length);
    case "allButLast":
      return range(0, args.length - 1);
    case "pairs":
      return [args.filter((_, at) => at % 2 === 0), args.length];
    case "counted":
      return counted(0);
    case "countedAfterOne":
      return counted(1);
    case "firstThenCounted": {
      const [sources, end] = counted(1);
      return [[args[0], ...sources], end];
    }
    case "streams":
      // After STREAMS come the keys, and then an id for each.
      return nameOf(args[optionsEnd]) === "STREAMS"
        ? range(optionsEnd + 1, (optionsEnd + 1 + args.length) >> 1)
        : range(0, 0);
  }
}

/** Stops at the first word that is no option: from there on, all may be values. */
function readOptions(args: unknown[], start: number): { names: string[]; end: number } {
  const names: string[] = [];
  let end = start;
  for (let name; OPTIONS.has(name = nameOf(args[end]) ?? "");) {
    names.push(name);
    end += 1 + OPTIONS.get(name)!;
  }
  return { names, end };
}

/** The first segment of a key names its kind. No rule tells `user:alice` from `user:count`, so the rest goes. */
function labelKey(key: unknown): string {
  const text = textOf(key)?.replace(/^\{(?=[^:}]*:)/, "") ?? "";
  const [, first, separator] = /^([^:/|#{\s]*)([^]?)/.exec(text)!;
  if (!first || /[\p{Cc}\ufffd]/u.test(text)) return "<id>";
  const [kind, ...rest] = maskIds(first).split(".", 2);
  if (rest.length > 0) return `${maskIds(kind!)}.<id>`;
  return separator ? `${kind}${/[{\s]/.test(separator) ? ":" : separator}<id>` : kind!;
}

function nameOf(word: unknown): string | undefined {
  const text = textOf(word);
  return text && /^[a-z][\w.-]{0,39}$/i.test(text) ? text.toUpperCase() : undefined;
}

/** Never converts an object, which would run its `toString`. */
function textOf(word: unknown): string | undefined {
  if (typeof word === "string") return word;
  if (typeof word === "number" || typeof word === "bigint") return String(word);
  return types.isUint8Array(word) ? decoder.decode(word) : undefined;
}
