import type { Call } from "../../reduce/trace.ts";
import { type Callee, calleeOf, keyOf } from "../change.ts";
import { callWord } from "../site_index.ts";
import { type CallGraph, isHost } from "./call_graph.ts";
import type { Versions } from "./versions.ts";

/** Each function that is gone is tried against so many new ones, for want of a better clue. */
const MOST_RIVALS = 6;

export interface Rename {
  was: Callee;
  callee: Callee;
  /** Its code is known to be the same. Otherwise it only has the name or the place of the old one. */
  isProven: boolean;
}

/** Finds the functions that have another name or another file. Tells `versions` of each. */
export function findRenames(before: CallGraph, after: CallGraph, versions: Versions): Rename[] {
  const onlyIn = (side: CallGraph, other: CallGraph): Call[] =>
    [...side.census].filter(([key, { call }]) => isHost(call) && !other.census.has(key)).map(([, { call }]) =>
      call
    );
  const gone = new Set(onlyIn(before, after).filter((call) => !versions.stillHas(call)));
  const fresh = new Map(
    onlyIn(after, before).filter((call) => !versions.hadBefore(call)).map((call) => [keyOf(call), call]),
  );
  if (gone.size === 0 || fresh.size === 0) return [];
  const renames = new Map<string, Rename>();
  const namesakes = Map.groupBy(fresh.values(), ({ name }) => callWord(name));

  const freshUnder = (host: string): Call[] => {
    const heir = renames.get(host)?.callee;
    const found = new Set([heir ? keyOf(heir) : host]);
    // A new helper may have come between.
    for (const key of found) {
      for (const callee of after.calleesOf(key).keys()) if (fresh.has(callee)) found.add(callee);
    }
    return [...found].flatMap((key) => fresh.get(key) ?? []);
  };
  const hostsOf = (call: Call): string[] => {
    const found = new Set(before.hostsOf(keyOf(call)));
    for (const key of found) {
      if (key && !after.census.has(key) && !renames.has(key)) {
        for (const host of before.hostsOf(key)) found.add(host);
      }
    }
    return [...found];
  };
  const namesakesOf = (old: Call): Call[] =>
    (namesakes.get(callWord(old.name)) ?? []).filter((call) => fresh.has(keyOf(call)))
      .sort((a, b) => +(b.name === old.name) - +(a.name === old.name));
  const rivalsOf = (old: Call): Call[] => [
    ...new Set([...namesakesOf(old), ...hostsOf(old).flatMap(freshUnder)]),
  ];

  /** Goes on while one rename helps to prove another. */
  const pairAll = (heirOf: (old: Call) => Call | undefined, isProven: boolean): void => {
    for (let size = Infinity; gone.size < size;) {
      size = gone.size;
      for (const old of gone) {
        const heir = heirOf(old);
        if (!heir) continue;
        gone.delete(old);
        fresh.delete(keyOf(heir));
        renames.set(keyOf(old), { was: calleeOf(old), callee: calleeOf(heir), isProven });
        versions.noteRename(calleeOf(old), calleeOf(heir));
      }
    }
  };
  pairAll((old) => rivalsOf(old).find((call) => versions.isSameCode(old, call)), true);
  pairAll(
    (old) => rivalsOf(old).slice(0, MOST_RIVALS).find((call) => versions.prove(old, call, before, after)),
    true,
  );
  pairAll((old) => {
    const moved = namesakesOf(old).find(({ name }) => name === old.name);
    if (moved || versions.hasMark(old)) return moved;
    return hostsOf(old).flatMap(freshUnder).slice(0, MOST_RIVALS).find((call) => looksAlike(old, call));
  }, false);
  return [...renames.values()];

  /** For a snapshot with no marks. */
  function looksAlike(old: Call, heir: Call): boolean {
    const [oldKey, newKey] = [keyOf(old), keyOf(heir)];
    if (old.file !== heir.file || before.census.get(oldKey)!.times !== after.census.get(newKey)!.times) {
      return false;
    }
    const calleesOf = (side: CallGraph, key: string, other: CallGraph): string =>
      Array.from(
        side.calleesOf(key),
        ([callee, times]) => `${times} ${other.census.has(callee) ? callee : ""}`,
      ).join();
    const callees = calleesOf(before, oldKey, after);
    // With no source to show that the old one is gone, two leaves have nothing in common but their place.
    return callees === calleesOf(after, newKey, before) && (callees !== "" || versions.sources !== undefined);
  }
}
