// Two stored traces of different formats, with no run to record either in the other's terms. Both are cut down to
// what the formats agree on, so that the commit that migrates a snapshot shows no change.

import { Folder } from "../reduce/fold.ts";
import { type Call, call, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { distinctParents, forEachCall, unfold } from "../reduce/walk.ts";

const ANONYMOUS = /(?:^| )(?:callback|closure|handler|middleware|hook)\b|^default$/;
/** Format 2 has no line for it. */
const BEGIN = /^sqlite begin\b/i;

/** Each trace, as far as the other's format would have had it too. */
export function commonGround(former: Trace, current: Trace): [former: Trace, current: Trace] {
  const [olds, news] = [callsOf(former), callsOf(current)];
  const oldNames = new Map(olds.map((step) => [keyOf(step), step.name]));
  const newKeys = new Set(news.map(keyOf));
  // An effect that is gone may only be masked in another way, if there is a new one of its kind.
  const relabelled = new Set(
    news.filter((step) => step.kind === "effect" && !oldNames.has(keyOf(step))).map(familyOf),
  );
  // Format 2 may name a function that format 1 did not, or give it another holder.
  const isUnsure = (step: Call): boolean =>
    ANONYMOUS.test(step.name) || step.name.includes(".") && !newKeys.has(keyOf(step));
  const renamedIn = new Set(olds.filter(isUnsure).map(({ file }) => file));
  const filesWithNewNames = new Set(
    news.filter((step) => !oldNames.has(keyOf(step))).map(({ file }) => file),
  );
  // What format 1 put at the end, or under one generator, now stands wherever it ran.
  const moved = new Set([
    ...callsOf({ ...former, steps: olds.filter(({ later }) => later) }).map(keyOf),
    ...callsOf({ ...current, steps: news.filter(({ resumed }) => resumed) }).map(keyOf),
  ]);
  const sharedName = (step: Call): string | undefined => {
    const key = keyOf(step);
    if (moved.has(key) || step.kind === "task" || ANONYMOUS.test(step.name)) return undefined;
    if (step.kind === "effect") {
      const isComparable = !BEGIN.test(step.name) && (newKeys.has(key) || !relabelled.has(familyOf(step)));
      return isComparable ? oldNames.get(key) : undefined;
    }
    if (step.kind === "function" && isUnsure(step) && filesWithNewNames.has(step.file)) return undefined;
    return oldNames.get(key)
      ?? (renamedIn.has(step.file) || step.file.startsWith("npm:") ? undefined : step.name);
  };
  const cut = ({ options: { redact: _, ...options }, steps, arms }: Trace): Trace => ({
    options,
    steps: keepOnly(steps, sharedName),
    // An arm's owner and its number go by names, and so does its mark.
    arms: [...new Map(arms.map(({ file, label }) => {
      const bare = label.replace(/ \[\d+\]$/, "");
      return [`${file} ${bare}`, { name: file, file, label: bare, mark: bare }];
    })).values()],
  });
  return [cut(former), cut(current)];
}

function callsOf({ steps }: Trace): Call[] {
  const calls: Call[] = [];
  forEachCall(steps, (step) => calls.push(step));
  return calls;
}

/** Format 2 qualifies more names, and spells a statement in one way. */
function keyOf({ kind, name, file }: Call): string {
  const bare = kind === "effect"
    ? name.toLowerCase().replace(/[\s"`]/g, "")
    : name.replace(/ in .*/, "").replace(/^static /, "").replace(/\S*\.(?=[^.\]]+$)/, "");
  return `${kind}\0${file}\0${bare}`;
}

function familyOf({ name }: Call): string {
  return name.split(" ")[0]!;
}

/** The calls that are given a name, with those under the others moved up, and nothing of how they were awaited. */
function keepOnly(steps: readonly Step[], nameOf: (step: Call) => string | undefined): readonly Step[] {
  const kept = new Map<number, readonly Step[]>();
  const fold = (steps: readonly Step[]): readonly Step[] => {
    const folder = new Folder();
    for (const [step, count] of unfold(steps)) {
      if (!isCall(step)) continue;
      const { kind, file, throws } = step;
      const inner = kept.get(step.hash) ?? [];
      const name = nameOf(step);
      if (name !== undefined) folder.add(call({ kind, name, file, throws, steps: inner }), count);
      else {
        for (let i = 0; i < count && inner.length > 0; i++) {
          for (const run of unfold(inner)) folder.add(...run);
        }
      }
    }
    return folder.finish();
  };
  for (const parent of distinctParents(steps)) if (isCall(parent)) kept.set(parent.hash, fold(parent.steps));
  return fold(steps);
}
