// Which version of a unit a trace shows. It must follow from what the program did, and never from timing:
//
// - A side that ended by itself, or that has come to rest, shows all that it did.
// - One that was stopped shows each unit as of the last answer that its starter was given.

import { MOST_REPLY_VERSIONS, START_UP, type Version } from "../protocol.ts";
import type { Work } from "./side.ts";

export interface Outcome {
  version: Version | undefined;
  /** How it ended, where there is something to say. */
  ending: string | undefined;
  untraced: string | undefined;
}

/** Whether there is nothing left to wait for. */
export function isSettled({ side, unit, versions }: Work): boolean {
  if (!side.files || side.end) return true;
  // Whether a child is about to exit cannot be told from whether it is at rest.
  if (side.isKilled || side.kind === "process" && unit === START_UP) return false;
  if (side.untraced || side.hasClosed) return true;
  if (unit === START_UP && side.hasListened) return true;
  return side.isCaughtUp && versions.at(-1)?.isBusy === false;
}

/**
 * @param hasWaited The side has been given time to come to rest.
 * @param isPoolAtWork Some side with the same script has answered a message.
 */
export function outcomeOf(work: Work, hasWaited: boolean, isPoolAtWork: boolean): Outcome {
  const { side, unit, versions } = work;
  const { end } = side;
  const isStopped = end === "terminated" || typeof end === "object" && "signal" in end
    || side.isKilled && unit !== START_UP;
  const isServer = unit === START_UP && side.hasListened && !end;
  const isWhole = !isStopped && !isServer && (!!end || hasWaited && isSettled(work));
  const version = isWhole ? versions.at(-1) : noticed(work, isPoolAtWork);
  const isCut = !isWhole && (!version || work.heard > MOST_REPLY_VERSIONS);
  // Whether a side that was stopped unheard had found that it cannot trace is luck.
  const isKnown = !side.files || !isStopped || side.heard > 0 || side.hasListened;
  const isSilent = isWhole && !version && unit === START_UP && end !== "unstarted" && end !== "crashed";
  const untraced = (isKnown ? side.untraced : undefined) ?? version?.untraced ?? lostWorkOf(work)
    ?? (isSilent ? "it ended before its code ran, or with no time to report" : undefined);
  return {
    version: untraced ? undefined : version,
    ending: endingOf(work, version, isCut, !!untraced),
    untraced,
  };
}

function lostWorkOf({ hasPort, isAnsweredElsewhere, heard }: Work): string | undefined {
  if (hasPort) return "it hands over a MessagePort";
  return isAnsweredElsewhere && heard === 0 ? "a loop that began before this test answers it" : undefined;
}

function noticed({ side, unit, versions }: Work, isPoolAtWork: boolean): Version | undefined {
  const isHeard = ({ replies }: Version): boolean => replies <= side.heard;
  if (unit < START_UP) return versions.find(({ moment }) => moment === "reply");
  const answer = versions.findLast((version) => version.moment === "reply" && isHeard(version));
  if (unit > START_UP) {
    return answer
      ?? versions.findLast((version) =>
        version.moment === "beside" && isHeard(version) && (!version.isBusy || !!version.untraced)
      );
  }
  return versions.findLast((version) =>
    version === answer || version.moment === "listen" || version.moment === "ready" && isPoolAtWork
  );
}

function endingOf(
  { side, unit }: Work,
  version: Version | undefined,
  isCut: boolean,
  isUntraced: boolean,
): string | undefined {
  const { end, kind } = side;
  const how = !end
    ? "still running"
    : end === "unstarted"
    ? "did not start"
    : typeof end === "string"
    ? end
    : "code" in end
    ? `exit ${end.code}`
    : end.signal;
  if (kind === "process" && unit === START_UP) return how;
  if (isUntraced) return undefined;
  if (unit < START_UP && version?.status) return `${version.status}`;
  if (isCut) return side.isKilled ? "terminated" : how;
  if (!version) return end === "crashed" && unit === START_UP ? how : "not received";
  const hasFailed = end === "crashed" || typeof end === "object" && "code" in end && end.code !== 0;
  return hasFailed && (version.isBusy || unit === side.received) ? how : undefined;
}
