import type { Call } from "../../reduce/trace.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Callee, calleeOf, keyOf } from "../change.ts";
import { callWord } from "../site_index.ts";
import { type CallGraph, isHost } from "./call_graph.ts";
import type { Versions } from "./versions.ts";

/** How many new functions each one that is gone is held against: by their marks, and by a search. */
const MOST_COMPARED = 32;
const MOST_SEARCHED = 6;

export interface Rename {
  was: Callee;
  callee: Callee;
  /** Its code is known to be the same. Otherwise it only has the name or the place of the old one. */
  isProven: boolean;
}

/** Finds the functions that have another name or another file. Tells `versions` of each. */
export function findRenames(before: CallGraph, after: CallGraph, versions: Versions): Rename[] {
  return new RenameFinder(before, after, versions).run();
}

class RenameFinder {
  readonly #gone: Set<Call>;
  /** By key. */
  readonly #fresh: Map<string, Call>;
  /** By old key. */
  readonly #renames = new Map<string, Rename>();
  readonly #namesakes: Map<string, Call[]>;
  readonly #freshByHost = new Map<string, Set<string>>();

  constructor(readonly before: CallGraph, readonly after: CallGraph, readonly versions: Versions) {
    const onlyIn = (side: CallGraph, other: CallGraph): Call[] =>
      [...side.census].filter(([key, { call }]) => isHost(call) && !other.census.has(key)).map((
        [, { call }],
      ) => call);
    this.#gone = new Set(onlyIn(before, after).filter((call) => !versions.stillHas(call)));
    const fresh = this.#gone.size > 0
      ? onlyIn(after, before).filter((call) => !versions.hadBefore(call))
      : [];
    this.#fresh = new Map(fresh.map((call) => [keyOf(call), call]));
    this.#namesakes = Map.groupBy(fresh, ({ name }) => callWord(name));
  }

  run(): Rename[] {
    const { before, after, versions } = this;
    const among = (old: Call, most: number, isHeir: (call: Call) => unknown): Call | undefined =>
      versions.hasMark(old)
        ? [...this.#namesakesOf(old), ...this.#inPlaceOf(old).take(most)].slice(0, most)
          .find((call) => !versions.hasOtherReceiver(old, call) && isHeir(call))
        : undefined;
    this.#pair(true, (old) => among(old, MOST_COMPARED, (call) => versions.isSameCode(old, call)));
    this.#pair(true, (old) => among(old, MOST_SEARCHED, (call) => versions.prove(old, call, before, after)));
    this.#pair(false, (old) => {
      const moved = this.#namesakesOf(old).find(({ name }) => name === old.name);
      if (moved || versions.hasMark(old)) return moved;
      return this.#inPlaceOf(old).take(MOST_SEARCHED).find((call) => this.#looksAlike(old, call));
    });
    return [...this.#renames.values()];
  }

  /** Goes on while one rename helps to prove another. */
  #pair(isProven: boolean, heirOf: (old: Call) => Call | undefined): void {
    for (let size = Infinity; this.#gone.size < size && this.#fresh.size > 0;) {
      size = this.#gone.size;
      for (const old of this.#gone) {
        const heir = heirOf(old);
        if (!heir) continue;
        this.#gone.delete(old);
        this.#fresh.delete(keyOf(heir));
        this.#renames.set(keyOf(old), { was: calleeOf(old), callee: calleeOf(heir), isProven });
        this.versions.noteRename(calleeOf(old), calleeOf(heir));
      }
    }
  }

  /** The new functions that are called by the same word, and first those of the very same name. */
  #namesakesOf(old: Call): Call[] {
    return (this.#namesakes.get(callWord(old.name)) ?? []).filter((call) => this.#fresh.has(keyOf(call)))
      .sort((a, b) => +(b.name === old.name) - +(a.name === old.name));
  }

  /** The new functions under the hosts that had an old one. A helper may have come between on either side. */
  *#inPlaceOf(old: Call): Generator<Call> {
    const hosts = new Set(this.before.hostsOf(keyOf(old)));
    for (const host of hosts) {
      const heir = this.#renames.get(host)?.callee;
      if (host && !heir && !this.after.census.has(host)) {
        for (const above of this.before.hostsOf(host)) hosts.add(above);
      }
      const keys = this.#freshUnder(heir ? keyOf(heir) : host);
      for (const key of keys) {
        if (this.#fresh.has(key)) yield this.#fresh.get(key)!;
        else keys.delete(key);
      }
    }
  }

  #freshUnder(host: string): Set<string> {
    return upsert(this.#freshByHost, host, () => {
      const found = new Set([host]);
      for (const key of found) {
        for (const callee of this.after.calleesOf(key).keys()) if (this.#fresh.has(callee)) found.add(callee);
      }
      return found;
    });
  }

  /** For a snapshot with no marks. */
  #looksAlike(old: Call, heir: Call): boolean {
    const { before, after } = this;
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
    return callees === calleesOf(after, newKey, before)
      && (callees !== "" || this.versions.sources !== undefined);
  }
}
