// What a side and its starter tell each other. It is private to one version of tracelock.

import type { Config, TraceOptions } from "../harness/options/options.ts";
import type { Limits } from "../record/selection.ts";
import type { SiteTable } from "../record/sites.ts";
import type { PackedFlow, PackedSteps } from "./packing.ts";

/** Starts the name of the temporary folder, which may lie inside the project. */
export const FOLDER_PREFIX = "tracelock-follow-";

/** Written into a side's first module. */
export interface Briefing {
  kind: "web worker" | "thread" | "process";
  /** The URL of the module that the program asked for. */
  entry: string;
  /** That module is to be named as one that a test has just written. */
  isGenerated: boolean;
  /** The two files: the side appends to the first, and reads the second. */
  reports: string;
  orders: string;
  root: string;
  /** The part of the configuration that is data, and that holds for a whole process. */
  config: Pick<Config, "include" | "exclude" | "libraries" | "follow">;
  /** The names of the project's own adapters, which only `configFile` can give. */
  adapters: string[];
  configFile: string | undefined;
  /** What tracelock reads of the environment, which a side may lack or may not read. */
  variables: Record<string, string | undefined>;
  /** For its start-up. Undefined if no test has started it. */
  options: UnitOptions | undefined;
  /** The permissions that it was given for tracelock's sake, to be given back before the program runs. */
  lent: object[];
}

export type UnitOptions = Omit<TraceOptions, "spy"> & { isForRules: boolean; revision: number };

/** Messages count from 1 up, and requests from -1 down. */
export const START_UP = 0;

export type Order =
  /** For the messages from this one on. With no options, no test has sent them. */
  | { type: "messages"; from: number; options: UnitOptions | undefined }
  /** For the requests with this method and target, or with no `of` for any other. */
  | { type: "requests"; of?: string; options: UnitOptions }
  /** A test has ended, and needs all that has been done so far. */
  | { type: "ask" };

export type Report =
  | { type: "booted" }
  | { type: "untraced"; reason: string }
  /** It has started a worker of this package, which is not followed. */
  | { type: "library"; name: string }
  /** This package has talked to the outside there, with no adapter. */
  | { type: "unadapted"; name: string }
  | { type: "sites"; tables: SiteTable[] }
  | { type: "request"; unit: number; request: RequestLine }
  /** A message to the starter is about to be sent. `isByLoop`: by a call that has waited, and not by a timer's. */
  | { type: "reply"; unit: number | undefined; isByLoop: boolean }
  /** It could not be after all. */
  | { type: "unsent" }
  | Version
  /** The answer to an `ask`. */
  | { type: "caught up" }
  /** A web worker has closed itself, and has reported all. */
  | { type: "stopped" };

export interface RequestLine {
  method: string;
  port: number;
  target: string;
  headers: Record<string, unknown>;
  label: string;
}

/**
 * A unit as it was at one moment. A side may be stopped at any time, so it writes one before each thing that its
 * starter can notice. Which of them counts then depends on what was noticed, and not on timing.
 */
export interface Version {
  type: "version";
  unit: number;
  /**
   * - `reply`: it is about to answer.
   * - `beside`: another unit is.
   * - `listen`: start-up is about to open a server.
   * - `ready`: start-up is over, and messages are listened for.
   * - `latest`: the starter has asked, or the side is ending.
   */
  moment: "reply" | "beside" | "listen" | "ready" | "latest";
  /** How many replies the side has sent, with the one that is about to go. */
  replies: number;
  /** Some call of it is still waiting. */
  isBusy: boolean;
  status?: number | undefined;
  /** Why it has no flow. */
  untraced?: string | undefined;
  exceeded?: keyof Limits | undefined;
  steps?: PackedSteps;
  arms?: number[];
  flow?: PackedFlow | undefined;
}

/** Each version costs as much as the whole unit, so a stream of progress messages cannot have one for each. */
export const MOST_REPLY_VERSIONS = 100;

/** JSON on one line, which also keeps regular expressions and `Infinity`. */
export function encode(value: unknown): string {
  return JSON.stringify(
    value,
    (_, item) =>
      item instanceof RegExp
        ? { $pattern: [item.source, item.flags] }
        : item === Infinity
        ? { $infinite: true }
        : item,
  );
}

export function decode<T>(text: string): T {
  if (!text.includes("{\"$")) return JSON.parse(text);
  return JSON.parse(
    text,
    (_, item) =>
      item?.$pattern ? new RegExp(...item.$pattern as [string, string]) : item?.$infinite ? Infinity : item,
  );
}
