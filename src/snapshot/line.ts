// One step as one line:
//
//   [3× ][later: |joined: ][resumed: ][await |return ]name[ (file)| [effect]| [spy]][ outside transaction]
//   [ throws Class][ unfinished][ ← args][ → result]

import { TASK_NAMES } from "../reduce/rounds.ts";
import { type Arm, type Call, call, repeat, type Step, wait } from "../reduce/trace.ts";
import { escapeText, unescapeText } from "./escape.ts";

const NAMED_TASK = TASK_NAMES.join("|");
const START_SYNTAX = String
  .raw`[←→]|^a(?=wait(?: |$))|^r(?=eturn(?: |$))|^P(?=romise\.)|^j(?=oined \d+:)|(?<=^\d+)×|(?<=^\w+):`;
const LEAF_SYNTAX = new RegExp(START_SYNTAX, "g");
const FUNCTION_SYNTAX = new RegExp(
  String
    .raw`${START_SYNTAX}|^s(?=erve \S+ /)|[()]|(?<=^| )(?:t(?=hrows )|u(?=nfinished$))|t(?=hrows$)|\[(?=(?:effect|spy|task)\])|^\[(?=(?:${NAMED_TASK})\]$)`,
  "g",
);
/** In a path with no space, as in `routes/(shop)/cart.ts`, a bracket cannot be taken for the one that ends it. */
const FILE_SYNTAX = /[←→]|(?<= .*)[()]|[()](?=.* )/gs;
const CLASS_SYNTAX = /[ ()[\]←→]/g;
const VALUE_SYNTAX = /[←→]/g;
/** A request that the program answers is recorded like an effect, but is not one to the reader. */
const SERVED = /^serve [A-Z]+ \/[^ ()]*$/;

const WAIT_LINES = new Map([["", "await"], ["joined", "await (joined)"], ["return", "return"]]);

/** A call that is repeated on its own shares its line with the count. */
export function subjectOf(step: Step): Step {
  return step.kind === "repeat" && step.steps.length === 1 && step.steps[0]!.kind !== "repeat"
    ? step.steps[0]!
    : step;
}

/** The file that the lines under a step take for granted. */
export function fileUnder(step: Step, callerFile: string): string {
  const subject = subjectOf(step);
  return subject.kind === "function" ? subject.file : callerFile;
}

/** A step's own line. The file is left out where it is the caller's. */
export function renderLine(step: Step, callerFile: string): string {
  if (step.kind === "wait") return WAIT_LINES.get(step.on) ?? `await ${step.on}`;
  if (step.kind === "repeat") {
    const subject = subjectOf(step);
    return subject === step ? `${step.count}×` : `${step.count}× ${renderLine(subject, callerFile)}`;
  }
  return (step.later ? "later: " : "")
    + (step.joined > 1 ? `joined ${step.joined}: ` : step.joined ? "joined: " : "")
    + (step.resumed ? "resumed: " : "") + (step.awaited ? "await " : step.returned ? "return " : "")
    + renderName(step, callerFile)
    + (step.transaction ? ` ${step.transaction} transaction` : "")
    + (step.throws === undefined ? "" : ` throws ${escapeText(step.throws, CLASS_SYNTAX)}`)
    + (step.unfinished ? " unfinished" : "")
    + (step.args === undefined ? "" : ` ← ${escapeText(step.args, VALUE_SYNTAX)}`)
    + (step.result === undefined ? "" : ` → ${escapeText(step.result, VALUE_SYNTAX)}`);
}

export function isSameLine(a: Call, b: Call): boolean {
  return a.name === b.name && a.file === b.file && a.kind === b.kind && a.awaited === b.awaited
    && a.returned === b.returned && a.joined === b.joined && a.resumed === b.resumed
    && a.transaction === b.transaction && a.later === b.later && a.unfinished === b.unfinished
    && a.throws === b.throws && a.args === b.args && a.result === b.result;
}

function renderName({ kind, name, file }: Call, callerFile: string): string {
  if (kind === "task") return `[${name || "task"}]`;
  if (kind === "effect" && SERVED.test(name)) return escapeText(name, LEAF_SYNTAX);
  if (kind !== "function") return `${escapeText(name, LEAF_SYNTAX)} [${kind}]`;
  return escapeText(name, FUNCTION_SYNTAX)
    + (file === callerFile ? "" : ` (${escapeText(file, FILE_SYNTAX)})`);
}

const LINE = new RegExp(
  String
    .raw`^(?<later>later: )?(?<joined>joined(?: [1-9]\d{0,6})?: )?(?<resumed>resumed: )?(?<keyword>await |return )?`
    + String
      .raw`(?:\[(?:task|(?<task>${NAMED_TASK}))\]|(?<leaf>[^←→]+?) \[(?<tag>effect|spy)\](?: (?<transaction>inside|outside) transaction)?`
    + String.raw`|(?<served>serve [A-Z]+ /[^ ()]*)|(?<name>[^()←→]+?)(?: \((?<ownFile>[^()]+|[^ ←→]+)\))?)`
    + String.raw`(?: throws (?<throws>[^ ()[\]]+))?(?<unfinished> unfinished)?`
    + String.raw`(?: ← (?<args>[^←→]+?))?(?: → (?<result>[^←→]+))?$`,
);

/** A line that has been read, waiting for the steps under it. */
export interface ParsedLine {
  file: string;
  build(steps: readonly Step[]): Step | undefined;
}

/** Undefined, at once or from `build`, if this is no valid step. */
export function parseLine(text: string, callerFile: string): ParsedLine | undefined {
  const counted = /^([1-9]\d{0,14})×(?: (.+))?$/.exec(text);
  if (counted) {
    const count = Number(counted[1]);
    if (!counted[2]) {
      return { file: callerFile, build: (steps) => steps.length > 0 ? repeat(count, steps) : undefined };
    }
    const subject = /^\d+×/.test(counted[2]) ? undefined : parseLine(counted[2], callerFile);
    return subject && {
      file: subject.file,
      build(steps): Step | undefined {
        const step = subject.build(steps);
        return step && repeat(count, [step]);
      },
    };
  }
  const waiting = /^await(?: (Promise\.\w+)| \((joined)\))?$|^(return)$/.exec(text);
  if (waiting) {
    return {
      file: callerFile,
      build: (steps) => steps.length === 0 ? wait(waiting[1] ?? waiting[2] ?? waiting[3]) : undefined,
    };
  }

  const parts = LINE.exec(text)?.groups;
  if (!parts) return undefined;
  const { later, joined, keyword, resumed, tag, transaction, unfinished } = parts;
  const leaf = unescapePart(parts.leaf ?? parts.served);
  const name = unescapePart(parts.name);
  const kind = name ? "function" : leaf ? tag as Call["kind"] | undefined ?? "effect" : "task";
  const file = unescapePart(parts.ownFile) ?? callerFile;
  if (kind === "function" && !file) return undefined;
  const fields = {
    kind,
    name: name ?? leaf ?? parts.task,
    file: kind === "function" ? file : "",
    later: !!later,
    awaited: keyword === "await ",
    returned: keyword === "return ",
    joined: joined ? Number(/\d+/.exec(joined)?.[0] ?? 1) : 0,
    resumed: !!resumed,
    transaction: transaction as Call["transaction"],
    unfinished: !!unfinished,
    throws: unescapePart(parts.throws),
    args: unescapePart(parts.args),
    result: unescapePart(parts.result),
  };
  return { file, build: (steps) => call(fields, steps) };
}

function unescapePart(part: string | undefined): string | undefined {
  return part && unescapeText(part);
}

export function renderArm({ name, label, mark }: Arm): string {
  return `${escapeText(name, /:(?= |$)/g)}: ${escapeText(label)} #${mark}`;
}

export function parseArm(text: string, file: string): Arm | undefined {
  const match = /^(.+?): (.+) #([0-9a-f]+)$/.exec(text);
  return match
    ? { name: unescapeText(match[1]!), file, label: unescapeText(match[2]!), mark: match[3]! }
    : undefined;
}
