// Tells what a dependency does on the disk for itself from what it does for the program. A call is housekeeping only
// if a dependency makes it and it touches no file of the program's. In doubt, it is the program's.

import { callingFrame } from "../record/admit.ts";
import { readWholeStack, type ScriptLine, takeStack } from "../record/call_site.ts";
import type { Frame } from "../record/recording.ts";
import { isRevised } from "../record/revisions.ts";
import { packageFileOf } from "../shared/package_file.ts";

/** One call of a file function. */
export interface FileCall {
  label: string;
  kind: "read" | "list" | "change";
  /** As a trace shows them: from the project root, or from `~` or `<tmp>`, where that is possible. */
  paths: readonly string[];
}

/** Stands for a file that is given by its descriptor or handle. */
export const HANDLE = "<file>";

/** Files that describe the machine, which a package reads to choose a binary or a default. */
const SYSTEM_FILE = new RegExp(
  String.raw`^/(?:proc|sys|s?bin|lib\w*|usr/(?:local/)?(?:s?bin|lib\w*)|usr/share/zoneinfo)(?:/|$)`
    + String
      .raw`|^/etc/(?:[\w-]+[-_](?:release|version)|hosts|resolv\.conf|localtime|timezone|machine-id|ssl|pki)(?:/|$)`,
);
/** A loader looks for it in each folder above a module. */
const MANIFEST = /(?:^|\/)package\.json$/;
/** Where packages are installed, and where they cache. */
const PACKAGE_FOLDER =
  /(?:^|\/)node_modules(?:\/|$)|^~\/(?:\.cache|Library\/Caches|AppData\/Local\/deno)(?:\/|$)/;
/** In the path of a snapshot file, or of the module that keeps it. */
const SNAPSHOT = /snapshot|\.snap$/i;
/** These have no files of their own, and only pass a call on. */
const FILE_LIBRARY =
  /\/(?:fs-extra|graceful-fs|jsonfile|universalify|load-json-file|read-pkg)\/|\/@std\/fs\/|\/std(?:@[^/]+)?\/fs\//;

/** Whether to leave a call out of the trace of the running test. */
export function isLeftOutAsHousekeeping(call: FileCall): boolean {
  const caller = callingFrame();
  if (!caller || !isHousekeeping(call, caller)) return false;
  // An older entry must go on matching the housekeeping that it holds, but can be spared any more.
  const { recording } = caller;
  return isRevised(recording, "housekeepingLeftOut") || !!recording.options.isNewToEntry?.(call.label);
}

function isHousekeeping({ kind, paths }: FileCall, caller: Frame): boolean {
  // The runtime goes on with a call that was left out, by the handle that it has opened.
  if (paths[0] === HANDLE) return readWholeStack(takeStack()).every(({ isAsync }) => isAsync);
  const isForeign = paths.every((path) => isForeignFile(path, kind));
  const isForTest = isTestsOwn(caller);
  // Taking a stack is slow.
  if (!isForeign && !isForTest && kind !== "list") return false;
  const lines = readWholeStack(takeStack());
  const firstOfProject = lines.findIndex((line) => !isOfDependency(line));
  if (firstOfProject === 0) return false;
  const scripts = lines.slice(0, firstOfProject < 0 ? undefined : firstOfProject).map(({ script }) => script);
  if (kind === "list" && continuesWalk(paths[0]!, caller, lines[firstOfProject])) return true;
  if (isForTest && [...paths, ...scripts.map(fileInPackage)].some((path) => SNAPSHOT.test(path))) return true;
  const isPassedOn = scripts.length > 0 && scripts.every((script) => FILE_LIBRARY.test(script));
  return isForeign && !isPassedOn;
}

function isForeignFile(path: string, kind: FileCall["kind"]): boolean {
  return PACKAGE_FOLDER.test(path) || kind !== "change" && (SYSTEM_FILE.test(path) || MANIFEST.test(path));
}

/** Whether no code under test is among the callers. */
function isTestsOwn(frame: Frame | undefined): boolean {
  while (frame?.hidden && !frame.isLeftOut) frame = frame.parent;
  return frame === undefined;
}

/** A package that the configuration traces counts as the program. */
function isOfDependency({ script, role }: ScriptLine): boolean {
  return /^https?:/.test(script) || role === undefined && packageFileOf(script) !== undefined;
}

/** The folder that the project is checked out in must make no difference. */
function fileInPackage(script: string): string {
  const inPackage = packageFileOf(script);
  return inPackage ? `${inPackage.name}/${inPackage.file}` : script;
}

/** For each call of the project's: the folders that dependencies have listed for it, and the line that asked. */
const listings = new WeakMap<Frame, Map<string, number | undefined>>();

/**
 * A plugin loader or a glob lists every folder under the one that it is given. Only that first listing says something
 * about the program, and the rest depend on which folders happen to exist.
 */
function continuesWalk(folder: string, caller: Frame, asker: ScriptLine | undefined): boolean {
  const listed = listings.get(caller) ?? listings.set(caller, new Map()).get(caller)!;
  const parent = folder.includes("/") ? folder.slice(0, folder.lastIndexOf("/")) : ".";
  const line = asker?.isAsync ? undefined : asker?.line;
  const isInWalk = parent !== folder && listed.has(parent)
    && (line === undefined || line === listed.get(parent));
  listed.set(folder, line);
  return isInWalk;
}
