// Who made a call, and on which line, as V8's own stack has it. Taking one is slow, and reading it slower.

import type { Role } from "../instrument/table.ts";
import { ownUrl } from "../shared/own_files.ts";
import { roles } from "./sites.ts";

const { captureStackTrace } = Error;
const { set } = Reflect;
/** Enough to get past the probes and a library's layers. */
const STACK_LINES = 40;

/** V8 writes the text only when it is asked for. */
export interface Stack {
  stack?: unknown;
}

/** A line of a stack. It has a role if it is in a file of the project's. */
export interface StackLine {
  file: string;
  line: number;
  role: Role | undefined;
}

export function takeStack(): Stack {
  const stack = {};
  const { stackTraceLimit } = Error;
  set(Error, "stackTraceLimit", STACK_LINES);
  captureStackTrace(stack);
  set(Error, "stackTraceLimit", stackTraceLimit);
  return stack;
}

/** A line of a stack, in any script. */
export interface ScriptLine extends StackLine {
  /** A path or a URL, with forward slashes. */
  script: string;
  /** It is not running, but awaits the line above. */
  isAsync: boolean;
}

/** From the innermost line of the project's on. Built-ins such as `Array.map` have no line. */
export function readStack(stack: Stack): StackLine[] {
  const lines = linesOf(stack).filter(({ isAsync }) => !isAsync);
  const first = lines.findIndex(({ role }) => role);
  return first < 0 ? [] : lines.slice(first).map(({ file, line, role }) => ({ file, line, role }));
}

/** All lines but tracelock's own and the runtime's. */
export function readWholeStack(stack: Stack): ScriptLine[] {
  return linesOf(stack).filter(({ script }) =>
    script.includes("/") && !RUNTIME.test(script) && !script.includes(OWN_FOLDER)
  );
}

const RUNTIME = /^(?:node|ext):/;

function linesOf({ stack }: Stack): ScriptLine[] {
  return Array.from(
    (typeof stack === "string" ? stack : "").matchAll(
      /^\s+at (async )?(?:.*? \()?(.+?)(?:\?.*)?:(\d+):\d+\)?$/gm,
    ),
    ([, async, location, line]): ScriptLine => {
      const script = pathOf(location!);
      const file = projectFileOf(script);
      return {
        script,
        isAsync: !!async,
        file: file ?? "",
        line: Number(line),
        role: file ? roles[file] : undefined,
      };
    },
  );
}

const OWN_FOLDER = pathOf(ownUrl("src/")).replace(/^file:\/+/, "");

function projectFileOf(path: string): string | undefined {
  if (path.includes(OWN_FOLDER)) return undefined;
  const [, inPackage] = /.*\/node_modules\/(.*)/.exec(path) ?? [];
  if (inPackage) return `npm:${inPackage}` in roles ? `npm:${inPackage}` : undefined;
  const parts = path.split("/");
  return parts.map((_, start) => parts.slice(start).join("/")).find((file) => file in roles);
}

function pathOf(script: string): string {
  return (script.startsWith("file:") ? decodeURIComponent(script) : script).replaceAll("\\", "/").normalize();
}
