import type { Recording } from "../record/recording.ts";
import type { Limits } from "../record/selection.ts";
import { functionAt } from "../record/sites.ts";
import { TracelockError } from "../shared/error.ts";

/** Says which limit a recording passed, which functions filled it, and what to do. */
export function limitError(recording: Recording, limit: keyof Limits, isForRules = false): TracelockError {
  const bound = recording.options.limits[limit].toLocaleString("en-US");
  const busiest = busiestFunctions(recording);
  const names = busiest.map(({ name }) => JSON.stringify(name)).join(", ");
  return new TracelockError([
    limit === "size"
      ? `Cannot keep this trace: it has more than ${bound} steps, even with its repeats folded.`
      : `Cannot keep this trace: its calls nest more than ${bound} deep.`,
    ...busiest.length > 0 ? ["The busiest functions:"] : [],
    ...busiest.map(({ name, place }) => `  ${name}${place}`),
    (isForRules
      ? "Rules see all that is traced. Leave modules out with `exclude` in setup(), "
      : `Leave calls out with \`ignore: [${names}]\`, \`depth\` or \`scope: "modules"\`, `)
    + `or raise \`limits: { ${limit} }\`.`,
  ].join("\n"));
}

/** By the room that they take, which a long loop of one call does not. */
function busiestFunctions({ store, suspended, attached }: Recording): { name: string; place: string }[] {
  const weights = new Map<number | string, number>();
  const count = (call: number): void => {
    const key = store.noteOf(call).name ?? store.siteOf(call);
    weights.set(key, (weights.get(key) ?? 0) + 1);
  };
  for (const call of store.calls()) store.forEachPair(call, count);
  for (const { site } of [...suspended, ...attached]) count(site);
  return [...weights].sort(([, a], [, b]) => b - a).flatMap(([key]) => {
    if (typeof key === "string") return [{ name: key, place: "" }];
    const declared = functionAt(key);
    return declared?.role === "traced"
      ? [{ name: declared.name, place: `  ${declared.file}:${declared.line}` }]
      : [];
  }).slice(0, 3);
}
