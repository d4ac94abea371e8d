import { withPristineBuiltins } from "../../record/pristine.ts";
import { loadLater } from "../loading/on_demand.ts";
import { type Roster, SEPARATOR, TWIN_SUFFIX } from "./roster.ts";

export interface UnusedEntries {
  /** Their tests are gone. */
  obsolete: string[];
  /** This run did not have their tests, but another environment may. Only `prune` removes them. */
  absent?: string[];
  /** Their tests ran, but were not traced. */
  unchecked: string[];
}

/** The entries that no test of this run compared. Where a test may only have been left out, it is in no list. */
export async function findUnusedEntries(
  keys: Iterable<string>,
  roster: Roster,
  testSource: () => string,
): Promise<UnusedEntries> {
  const { obsolete: undeclared, unchecked } = withPristineBuiltins(() =>
    sortUnused(keys, roster, testSource)
  );
  if (undeclared.length === 0) return { obsolete: [], unchecked };
  const { mayDeclare } = await loadLater("harness/life/computed_tests");
  return withPristineBuiltins(() => {
    const isPossible = mayDeclare(testSource());
    const started = new Set([...roster.ran].flatMap((key) => [...ancestorsOf(key), key]));
    const { absent = [], obsolete = [] } = Object.groupBy(undeclared, (key) => {
      const parent = ancestorsOf(key).findLast((path) => started.has(path));
      const below = key.slice(parent === undefined ? 0 : parent.length + SEPARATOR.length);
      return isPossible(below.replace(TWIN_SUFFIX, ""), parent !== undefined) ? "absent" : "obsolete";
    });
    return { obsolete, absent, unchecked };
  });
}

function sortUnused(keys: Iterable<string>, roster: Roster, testSource: () => string): UnusedEntries {
  const unclaimed = [...keys].filter((key) => !roster.isClaimed(key));
  const unchecked = unclaimed.filter((key) => roster.ran.has(key) && !roster.failed.has(key));
  if (unclaimed.length === unchecked.length || !roster.hasSeenAll || roster.usesNoSnapshot) {
    return { obsolete: [], unchecked };
  }

  const ranOfName = Map.groupBy(roster.ran, (key) => key.split(SEPARATOR).at(-1)!.replace(TWIN_SUFFIX, ""));
  const written = Map.groupBy(namesWritten(testSource()), (name) => name);
  const suites = new Set([...roster.ran].flatMap(ancestorsOf));
  // A test that is declared only on another platform is still written in the file.
  const mayExist = (key: string): boolean => {
    const absent = [...ancestorsOf(key), key].find((path) => !roster.ran.has(path) && !suites.has(path))
      ?? key;
    const names = [absent, absent.split(SEPARATOR).at(-1)!].map((name) => name.replace(TWIN_SUFFIX, ""));
    return roster.skipped.has(absent)
      || names.some((name) => (written.get(name)?.length ?? 0) > (ranOfName.get(name)?.length ?? 0));
  };
  return { obsolete: unclaimed.filter((key) => !roster.ran.has(key) && !mayExist(key)), unchecked };
}

function ancestorsOf(key: string): string[] {
  const names = key.split(SEPARATOR);
  return names.slice(1).map((_, index) => names.slice(0, index + 1).join(SEPARATOR));
}

const NAME_LITERAL =
  /(?:\b(?:test|it|step|describe|suite|only|ignore|skip|todo|concurrent|sequential|fails)\(|\bname:)\s*(["'`])((?:\\.|(?!\1).)*)\1/g;

function namesWritten(source: string): string[] {
  const code = source.replace(/^\s*(?:\/\/.*|\/\*[^]*?\*\/)/gm, "");
  return Array.from(
    code.matchAll(NAME_LITERAL),
    (match) => match[2]!.replace(/\\(["'`\\])/g, "$1").normalize(),
  );
}
