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

/** From the innermost line of the project's on. Built-ins such as `Array.map` have no line. */
export function readStack({ stack }: Stack): StackLine[] {
  const lines = Array.from(
    (typeof stack === "string" ? stack : "").matchAll(
      /^\s+at (?!async )(?:.*? \()?(.+?)(?:\?.*)?:(\d+):\d+\)?$/gm,
    ),
    ([, script, line]): StackLine => {
      const file = projectFileOf(script!);
      return { file: file ?? "", line: Number(line), role: file ? roles[file] : undefined };
    },
  );
  const first = lines.findIndex(({ role }) => role);
  return first < 0 ? [] : lines.slice(first);
}

const OWN_FOLDER = pathOf(ownUrl("src/")).replace(/^file:\/+/, "");

function projectFileOf(script: string): string | undefined {
  const path = pathOf(script);
  if (path.includes(OWN_FOLDER)) return undefined;
  const [, inPackage] = /.*\/node_modules\/(.*)/.exec(path) ?? [];
  if (inPackage) return `npm:${inPackage}` in roles ? `npm:${inPackage}` : undefined;
  const parts = path.split("/");
  return parts.map((_, start) => parts.slice(start).join("/")).find((file) => file in roles);
}

function pathOf(script: string): string {
  return (script.startsWith("file:") ? decodeURIComponent(script) : script).replaceAll("\\", "/").normalize();
}
