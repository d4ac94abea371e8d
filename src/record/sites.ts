import { type ArmSite, type FunctionSite, LAST_WAIT, type Role, type Site } from "../instrument/table.ts";

// Ids up to LAST_WAIT are awaits. These follow, and then the sites of each module as it loads.

/** Holds the place of a call that has suspended. */
export const PENDING: number = LAST_WAIT + 1;
/** A stretch of a long list of calls, stored apart so that a loop's stretches are stored once. */
export const STRETCH: number = LAST_WAIT + 2;
/** The frame of a test, or of an async function that is left out of the trace. */
export const HIDDEN: number = LAST_WAIT + 3;
export const EFFECT: number = LAST_WAIT + 4;
export const SPY: number = LAST_WAIT + 5;
/** Ends a call that returned the promise of its last call. */
export const RETURN_LAST: number = LAST_WAIT + 6;
/** Ends a call that returned any other promise. */
export const RETURN: number = LAST_WAIT + 7;
export const FIRST_SITE: number = LAST_WAIT + 8;

interface Origin {
  /** From the project root, with forward slashes. */
  file: string;
  role: Role;
}

export type LoadedFunction = FunctionSite & Origin;
export type LoadedArm = ArmSite & Origin;

const sites: (LoadedFunction | LoadedArm)[] = [];

/** Of the project's files that have probes, by their paths from the root. */
export const roles: Record<string, Role> = Object.create(null);

/** By its short name, what a function waits for if that is all it does. It tells a sleep of any name. */
export const soleWaits: Record<Role, Record<string, string>> = {
  traced: Object.create(null),
  hidden: Object.create(null),
  library: Object.create(null),
};

/** The sites of one module, which have the ids from `base` on. */
export interface SiteTable {
  file: string;
  role: Role;
  base: number;
  table: readonly Site[];
}

/** In the order of their ids. The probes' own warm-up has no file, and is not among them. */
export const siteTables: SiteTable[] = [];

/** A module counts once, however many workers and child processes load it too. */
const listed: (LoadedFunction | LoadedArm)[] = [];
const listedFrom: Record<string, "here" | "abroad"> = Object.create(null);

/** By the file and the name of each local function. */
const shortNames: Record<string, string> = Object.create(null);

/** `validate`, for the local function `checkout.validate`. Undefined for any other. */
export function shortNameOf(name: string, file: string): string | undefined {
  return shortNames[`${file}\0${name}`];
}

/** Gives a module's sites their ids, and returns the first. */
export function registerSites(
  table: readonly Site[],
  file: string,
  role: Role,
  from: "here" | "abroad" = "here",
): number {
  const base = FIRST_SITE + sites.length;
  if (role !== "library") roles[file] = role;
  const isListed = role === "library" || !listedFrom[file] || from === "here" && listedFrom[file] === from;
  listedFrom[file] ??= from;
  for (const site of table) {
    sites.push({ ...site, file, role });
    if (site.kind === "function" && site.soleWait) {
      soleWaits[role][site.name.replace(/^.*[. ]/, "")] = site.soleWait;
    }
    if (site.kind === "function" && site.shortName) shortNames[`${file}\0${site.name}`] = site.shortName;
    if (isListed) listed.push(sites.at(-1)!);
  }
  if (file !== "") siteTables.push({ file, role, base, table });
  return base;
}

/** Undefined for the built-in ids. */
export function functionAt(id: number): LoadedFunction | undefined {
  return id < FIRST_SITE ? undefined : sites[id - FIRST_SITE] as LoadedFunction;
}

export function armAt(id: number): LoadedArm {
  return sites[id - FIRST_SITE] as LoadedArm;
}

export function loadedSites(): readonly (LoadedFunction | LoadedArm)[] {
  return listed;
}
