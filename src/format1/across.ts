// Two stored traces of different formats, with no run to record either in the other's terms. Both are cut down to
// what the formats agree on, so that the commit that migrates a snapshot shows no change.

import { Folder } from "../reduce/fold.ts";
import { type Call, call, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { distinctParents, forEachCall, unfold } from "../reduce/walk.ts";

const ANONYMOUS = /(?:^| )(?:callback|closure|handler|middleware|hook)\b|^default$/;
const SEEN_BY_BOTH = /^(?:fetch|Deno\.|fs\.|run|sqlite|kv\.)/;

/** Each trace, as far as the other's format would have had it too. */
export function commonGround(former: Trace, current: Trace): [former: Trace, current: Trace] {
  const [olds, news] = [callsOf(former), callsOf(current)];
  const [oldKeys, newKeys] = [new Set(olds.map(keyOf)), new Set(news.map(keyOf))];
  // Format 2 may name a function that format 1 did not.
  const renamedIn = new Set(olds.filter(({ name }) => ANONYMOUS.test(name)).map(({ file }) => file));
  // What format 1 put at the end, or under one generator, now stands wherever it ran.
  const moved = new Set([
    ...callsOf({ ...former, steps: olds.filter(({ later }) => later) }).map(keyOf),
    ...callsOf({ ...current, steps: news.filter(({ resumed }) => resumed) }).map(keyOf),
  ]);
  const isShared = (step: Call): boolean => {
    const key = keyOf(step);
    if (moved.has(key) || step.kind === "task") return false;
    if (step.kind === "effect") return oldKeys.has(key) && SEEN_BY_BOTH.test(step.name);
    if (ANONYMOUS.test(step.name) || step.file.startsWith("npm:") && !oldKeys.has(key)) return false;
    return oldKeys.has(key) || !renamedIn.has(step.file) || !newKeys.has(key);
  };
  const cut = ({ options: { redact: _, ...options }, steps, arms }: Trace): Trace => ({
    options,
    steps: keepOnly(steps, isShared),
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

/** Format 2 qualifies more names, and masks the details of an effect in other ways. */
function shortName({ kind, name }: Call): string {
  if (kind === "effect") {
    return /^\S+(?: [A-Za-z]+\b(?!:))?/.exec(name)![0].replace(/ .*/, (verb) => verb.toUpperCase());
  }
  return name.replace(/ in .*/, "").replace(/^static /, "").replace(/\S*\.(?=[^.\]]+$)/, "");
}

function keyOf(step: Call): string {
  return `${step.file}\0${shortName(step)}`;
}

/** The calls that are wanted, with those under the others moved up, and nothing of how they were awaited. */
function keepOnly(steps: readonly Step[], isWanted: (step: Call) => boolean): readonly Step[] {
  const kept = new Map<number, readonly Step[]>();
  const fold = (steps: readonly Step[]): readonly Step[] => {
    const folder = new Folder();
    for (const [step, count] of unfold(steps)) {
      if (!isCall(step)) continue;
      const { kind, file, throws } = step;
      const inner = kept.get(step.hash) ?? [];
      if (isWanted(step)) {
        folder.add(call({ kind, name: shortName(step), file, throws, steps: inner }), count);
      } else {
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
