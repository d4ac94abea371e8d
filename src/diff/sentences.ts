import type { Callee, ChangeDetail, NPlusOne, Timing } from "./change.ts";
import { summarizeRefactor } from "./refactors/sentences.ts";
import { wordsChanged } from "./statements.ts";

const PARTLY = ", in some of its calls";

/** Says a change in one sentence, with names between backticks. */
export function summarize(change: ChangeDetail): string {
  switch (change.type) {
    case "added": {
      const { caller, callee, later, partly, wraps } = change;
      const what = who(callee) + (change.times > 1 ? ` ${times(change.times)}` : "");
      return `${who(caller)} ${later ? `now sets up a later call of ${what}` : `now calls ${what}`}`
        + (partly ? ", also where it did not" : wraps ? ", which takes over some of its calls" : "")
        + nPlusOne(callee, change.times, change.nPlusOne);
    }
    case "removed":
      return `${who(change.caller)} no longer calls ${who(change.callee)}${change.partly ? PARTLY : ""}`;
    case "count":
      return `${who(change.caller)} now calls ${who(change.callee)} ${times(change.now)}, not ${
        times(change.was)
      }`
        + nPlusOne(change.callee, change.now, change.nPlusOne);
    case "repetition":
      return `${who(change.caller)} ${change.repeats ? "now" : "no longer"} calls ${
        who(change.callee)
      } at intervals`;
    case "reordered": {
      const { caller, callee, overtaken } = change;
      if (!callee || !overtaken) return `${who(caller)} now makes its calls in another order`;
      if (callee === overtaken) {
        return `${who(caller)} now makes its calls to ${who(callee)} in another order`;
      }
      return `${who(caller)} now calls ${who(callee)} before ${who(overtaken)}`;
    }
    case "moved":
      return `${who(change.callee)} is now ${change.later ? "set up to run later" : "called"} by ${
        who(change.caller)
      }, not by ${who(change.from)}`;
    case "rewritten": {
      const { gone, fresh } = wordsChanged(change.was.name, change.callee.name);
      const how = !fresh
        ? `without \`${gone}\``
        : gone
        ? `with \`${fresh}\` in place of \`${gone}\``
        : `with \`${fresh}\` added`;
      return `${who(change.caller)} now runs ${who(change.callee)}, ${how}`;
    }
    case "transaction":
      return `${who(change.caller)} now runs ${who(change.callee)} ${
        change.inside ? "inside a" : "outside its"
      } transaction`;
    case "renamed":
    case "extracted":
    case "inlined":
    case "restructured":
      return summarizeRefactor([change]);
    case "outcome": {
      const { callee, was, now, partly } = change;
      if (now === null) return `${who(callee)} no longer throws \`${was}\`${partly ? PARTLY : ""}`;
      return `${who(callee)} now throws \`${now}\`${was === null ? "" : `, not \`${was}\``}${
        partly ? ", also where it did not" : ""
      }`;
    }
    case "awaiting":
      if (!change.callee && change.now) {
        return `${who(change.caller)} ${change.now === "returned" ? "now" : "no longer"} returns a promise`;
      }
      if (!change.callee) return `${who(change.caller)} now awaits in other places between its calls`;
      return `${who(change.caller)} ${timing(who(change.callee), change.was!, change.now!)}`;
    case "branch":
      return `${who(change.caller)} ${change.entered ? "now" : "no longer"} enters \`${change.label}\``;
    case "value": {
      const { kind, name } = change.callee;
      const answers = kind !== "effect"
        ? "now returns"
        : name.startsWith("serve ")
        ? "now answers"
        : "now ends with";
      const verb = change.of === "args" ? "is now called with" : answers;
      return `${who(change.callee)} ${verb} ${value(change.now)}, not ${value(change.was)}`;
    }
    case "options":
      return `the option \`${change.option}\` is now ${option(change.now)}; the snapshot was recorded with `
        + option(change.was);
  }
}

function who(callee: Callee | null): string {
  return callee ? `\`${callee.name}\`` : "the test";
}

function times(count: number): string {
  return count === 1 ? "once" : count === 2 ? "twice" : `${count.toLocaleString("en-US")} times`;
}

function nPlusOne(callee: Callee, count: number, found: NPlusOne | undefined): string {
  if (!found) return "";
  const isItself = found.callee.name === callee.name;
  if (isItself && found.times === count) return ": an N+1";
  return `: an N+1, as ${isItself ? "it" : who(found.callee)} runs ${times(found.times)}`;
}

function timing(callee: string, was: Timing, now: Timing): string {
  if (was === now) return `now waits for ${callee} at another point`;
  if (now === "later" && was !== "unawaited") {
    return `no longer waits for ${callee}, which is left to run later`;
  }
  if (now === "later") return `now leaves ${callee} to run later`;
  if (was === "later") return `now calls ${callee} at once, not later`;
  if (now === "concurrent") return `now runs ${callee} concurrently with other calls`;
  if (was === "concurrent" && now === "unawaited") {
    return `still starts ${callee}, but no longer waits for it`;
  }
  if (was === "concurrent") return `now runs ${callee} in sequence, not concurrently`;
  if (now === "awaited") return `now awaits ${callee}`;
  if (now === "returned") {
    return `now returns the promise of ${callee}${was === "awaited" ? " without awaiting it" : ""}`;
  }
  return was === "returned" ? `no longer returns the promise of ${callee}` : `no longer awaits ${callee}`;
}

function value(text: string | null): string {
  return text === null ? "nothing" : `\`${text}\``;
}

function option(setting: unknown): string {
  return setting === null ? "its default" : `\`${JSON.stringify(setting)}\``;
}
