// The functions and arms of each module, as format 1 named them.

import { instrument, type SourceModule } from "../../instrument/instrument.ts";
import type { LoadedArm, LoadedFunction } from "../../record/sites.ts";
import { format1Namer } from "./names.ts";

const IMPORTS_EFFECTS = /["'](?:node:)?(?:fs|fs\/promises|child_process)["']/;

/** By the ids of the recorder's own sites. */
export const sites: (LoadedFunction | LoadedArm | undefined)[] = [];
const importers = new Map<string, string>();

export function addModule(module: SourceModule & { file: string }, firstSite: number): void {
  const { file, role, source } = module;
  if (role === "library") return;
  for (const [index, site] of instrument({ ...module, namer: format1Namer }).sites.entries()) {
    sites[firstSite + index] = { ...site, file, role };
  }
  if (IMPORTS_EFFECTS.test(source)) importers.set(file, source);
}

export function functionAt(site: number): LoadedFunction | undefined {
  return sites[site] as LoadedFunction | undefined;
}

/** Whether the module of a function imports a built-in with effects, and calls something by this name. */
export function callsByName(site: number, name: string): boolean {
  return new RegExp(`\\b${name}\\(`).test(importers.get(sites[site]?.file ?? "") ?? "");
}
