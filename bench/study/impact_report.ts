// Whether tracelock tells a refactor from a mutation.

import { IMPACTS } from "../../src/diff/impact.ts";
import { type Group, groupOf, GROUPS } from "./edit.ts";
import { bySort, type Columns, list, table } from "./markdown.ts";
import type { Trial } from "./trial.ts";

const MOST_SENTENCES = 4;

const BY_IMPACT: Columns<Trial> = Object.fromEntries(
  [...IMPACTS, "matched", "no verdict"].map((impact) => [impact, (trial: Trial) => trial.impact === impact]),
);

const isCalledRefactor = ({ impact }: Trial): boolean => impact === "refactor";
const isConfirmed = (trial: Trial): boolean => isCalledRefactor(trial) && trial.difference === undefined;
const UNDER_COMPARE: Columns<Trial> = { "refactor under compare": isConfirmed };

/** Sections by their titles. */
export function impactSections(trials: Trial[]): Record<string, string> {
  const inGroup = (group: Group): Trial[] => trials.filter(({ sort }) => groupOf(sort) === group);
  const [plain, hidden, refactors] = [inGroup("mutations"), inGroup("hidden"), inGroup("refactors")];
  return {
    ...plain.length + hidden.length > 0 && mutationSections(plain, hidden),
    ...refactors.length > 0 && refactorSections(refactors),
    ...inGroup("planted").length > 0 && plantedSections(inGroup("planted")),
  };
}

function plantedSections(planted: Trial[]): Record<string, string> {
  const survives = ({ assertions }: Trial): boolean => assertions === "pass";
  const isMissed = ({ difference }: Trial): boolean => difference === undefined;
  const columns: Columns<Trial> = {
    Made: () => true,
    "Assertions miss it": survives,
    "Of those, snapshots pass it": (trial) =>
      survives(trial) && (isCalledRefactor(trial) || trial.impact === "matched"),
    "Of those, compare only lists it": (trial) =>
      survives(trial) && (isCalledRefactor(trial) || trial.impact === "matched")
      && /is listed as/.test(trial.difference ?? ""),
    "The sources pass as a refactor": isMissed,
  };
  return {
    "Refactors with a bug planted in them": table("Bug", bySort(GROUPS.planted, planted), columns),
    "Planted bugs whose sources pass as a refactor": list(
      planted.filter(isMissed).map((trial) => detailed(trial, `tests ${trial.assertions}`)),
    ),
  };
}

function mutationSections(plain: Trial[], hidden: Trial[]): Record<string, string> {
  const all = [...plain, ...hidden];
  const share = (trials: Trial[]): string => `${trials.filter(isCalledRefactor).length} of ${trials.length}`;
  const rows = bySort([...GROUPS.mutations, ...GROUPS.hidden], all);
  return {
    "Mutations by their worst impact": `${table("Sort", rows, { Made: () => true, ...BY_IMPACT })}

Called a refactor: ${share(plain)} plain mutations, and ${share(hidden)} hidden ones.`,
    "Mutations that were called a refactor": list(
      all.filter(isCalledRefactor).map((trial) =>
        detailed(trial, `tests ${trial.assertions}; by itself it alters ${trial.alters ?? "no passing test"}`)
      ),
    ),
  };
}

function refactorSections(refactors: Trial[]): Record<string, string> {
  const sound = refactors.filter(({ assertions }) => assertions === "pass");
  const seen = sound.filter(({ impact }) => impact !== "matched");
  const called = seen.filter(isCalledRefactor).length;
  const percent = seen.length > 0 ? ` (${(100 * called / seen.length).toFixed(1)}%)` : "";
  return {
    "Seeded refactors": `${
      table("Sort", bySort(GROUPS.refactors, sound), { Made: () => true, ...BY_IMPACT, ...UNDER_COMPARE })
    }

Called a refactor: ${called} of the ${seen.length} that changed a trace${percent}. Changed no trace: ${
  sound.length - seen.length
}.`,
    "Seeded refactors that were not called one": list(
      seen.filter((trial) => !isConfirmed(trial)).map((trial) =>
        detailed(trial, isCalledRefactor(trial) ? `under compare, ${trial.difference}` : trial.impact)
      ),
    ),
    "Seeded refactors that broke a test, and are not counted": list(
      refactors.filter((trial) => !sound.includes(trial)).map((trial) =>
        detailed(trial, `tests ${trial.assertions}`)
      ),
    ),
  };
}

function detailed({ id, line, impact, comparisons, diff }: Trial, remark: string): string {
  const worst = comparisons.filter((comparison) => comparison.impact === impact);
  const sentences = [...new Set(worst.flatMap(({ sentences }) => sentences))].slice(0, MOST_SENTENCES);
  const example = worst[0] ? ` (${worst.length}×, as in ${worst[0].file}, "${worst[0].test}")` : "";
  return [
    `"${id}" (line ${line}): ${remark}${example}`,
    ...sentences.map((sentence) => `- ${sentence}`),
    "````diff",
    ...diff.split("\n"),
    "````",
  ].join("\n  ");
}
