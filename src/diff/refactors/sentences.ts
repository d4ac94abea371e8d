import type { Callee, ChangeDetail } from "../change.ts";

export type Refactor = ChangeDetail & { type: "renamed" | "extracted" | "inlined" | "restructured" };
type Renamed = ChangeDetail & { type: "renamed" };

const MOST_NAMES = 4;

const RESTRUCTURINGS = {
  branches: "has its branches in another form",
  "loop to callback": "now has a callback in place of a loop",
  "callback to loop": "now has a loop in place of a callback",
  loops: "has its loops in another form",
};

/** The same for all the changes that one refactor makes, in whichever tests. */
export function refactorKey(change: Refactor): string {
  if (change.type === "renamed") {
    return [change.type, change.was.file, change.callee.file, ...Object.values(wordsRenamed(change))].join(
      "\0",
    );
  }
  const { name, file } = change.type === "restructured" ? change.caller : change.callee;
  return [change.type, file, name].join("\0");
}

/** One sentence for changes that have the same key. */
export function summarizeRefactor(changes: readonly Refactor[]): string {
  const first = changes[0]!;
  if (first.type === "renamed") return summarizeRenames(changes as Renamed[]);
  if (first.type === "restructured") return `${list([first.caller])} ${RESTRUCTURINGS[first.how]}`;
  const callers = list(changes.flatMap((change) => "caller" in change ? [change.caller] : []));
  return `${list([first.callee])} was ${
    first.type === "extracted" ? "extracted from" : "inlined into"
  } ${callers}`;
}

function summarizeRenames(changes: readonly Renamed[]): string {
  const [{ was, callee }] = changes as [Renamed];
  const { gone, fresh } = wordsRenamed(changes[0]!);
  const olds = list(changes.map(({ was }) => was));
  if (!gone && !fresh && was.name === callee.name) return `${olds} moved from ${was.file} to ${callee.file}`;
  const move = was.file === callee.file ? "" : `, in ${callee.file}`;
  const isClass = (words: string): boolean => /^(?:static )?[A-Z][\w$]*$/.test(words);
  // A function's closures and local functions are renamed with it.
  const whole = changes.find((change) =>
    changes.every((other) => other.was.name.startsWith(change.was.name))
  );
  if (!gone && isClass(fresh)) {
    return whole
      ? `${list([whole.was])} became the method ${list([whole.callee])}${move}`
      : `${olds} became methods of \`${fresh.replace("static ", "")}\`${move}`;
  }
  if (!fresh && isClass(gone) && whole) {
    return `${list([whole.was])} became the function ${list([whole.callee])}${move}`;
  }
  if (whole) return `${list([whole.was])} was renamed to ${list([whole.callee])}${move}`;
  const how = !gone
    ? `with \`${fresh}\` added`
    : !fresh
    ? `without \`${gone}\``
    : `from \`${gone}\` to \`${fresh}\``;
  return `${olds} were renamed, ${how}${move}`;
}

/** The parts of a name that only the old one has, and those that only the new one has. */
function wordsRenamed({ was, callee }: Renamed): { gone: string; fresh: string } {
  const [olds, news] = [was.name.split(/[ .]/), callee.name.split(/[ .]/)];
  return {
    gone: olds.filter((word) => !news.includes(word)).join(" "),
    fresh: news.filter((word) => !olds.includes(word)).join(" "),
  };
}

function list(callees: readonly Callee[]): string {
  const names = [...new Set(callees.map(({ name }) => `\`${name}\``))].sort();
  const shown = names.length > MOST_NAMES + 1
    ? [...names.slice(0, MOST_NAMES), `${names.length - MOST_NAMES} more`]
    : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown[0]!;
}
