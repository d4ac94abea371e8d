// Why a side is not traced, as the user is told it.

import { pathToFileURL } from "node:url";
import { warn } from "../../harness/machinery/blindness.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { here } from "../here.ts";
import type { Side } from "./side.ts";

const ABSOLUTE_PATH = /(?<=^|[\s"'(])(?:file:\/\/|[A-Z]:)?\/[^\s"')]+/g;

/** A reason is committed, so it may hold no path of this machine's. */
export function withoutPaths(reason: string, root: string): string {
  return withForwardSlashes(reason.split("\n", 1)[0]!)
    .replaceAll(`${pathToFileURL(root)}/`, "")
    .replaceAll(`${withForwardSlashes(root)}/`, "")
    .replace(ABSOLUTE_PATH, "<path>");
}

const told = new Set<string>();

/** A test with rules and no snapshot would show it nowhere else. A side's output is the program's, so it is silent. */
export function warnOnce({ kind, script }: Side, reason: string): void {
  const message = `Warning: tracelock does not follow the ${kind} "${script}": ${reason}.`;
  if (!here.folder && !told.has(message)) warn(message);
  told.add(message);
}
