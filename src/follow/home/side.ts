// One worker or child process, as its starter knows it.

import type { Frame, Recording } from "../../record/recording.ts";
import { isRevised } from "../../record/revisions.ts";
import { FIRST_SITE, registerSites, type SiteTable } from "../../record/sites.ts";
import { digest } from "../../shared/hash.ts";
import { aside, disk, now } from "../aside.ts";
import { appendLine, LineReader } from "../line_file.ts";
import {
  encode,
  type Order,
  type Report,
  type RequestLine,
  START_UP,
  type UnitOptions,
  type Version,
} from "../protocol.ts";

/** A unit of a side's work that some test shows. */
export interface Work {
  side: Side;
  unit: number;
  /** The effect that it stands under. */
  frame: Frame;
  /** The effect returns at once, and with no promise. */
  isBeside: boolean;
  versions: Version[];
  /** How many of its replies the starter has been given. */
  heard: number;
  /** While it was open, there came a reply from work that no test shows. */
  isAnsweredElsewhere?: boolean;
  /** It was given a MessagePort, over which any amount of work may come unseen. */
  hasPort?: boolean;
}

/** The module that it runs first, and the two that it talks through. */
export interface SideFiles {
  first: string;
  reports: string;
  orders: string;
}

/** How a side has ended, as far as its starter has been told. */
export type End = { code: number } | { signal: string } | "terminated" | "crashed" | "unstarted";

/** By a digest of their sites: the first ids of the modules that sides have loaded. */
const adopted = new Map<string, number>();

export class Side {
  readonly works: Map<number, Work> = new Map();
  /** The packages whose workers it has started. */
  readonly libraries: Set<string> = new Set();
  /** The packages that have talked to the outside there, with no adapter. */
  readonly unadapted: Set<string> = new Set();
  end: End | undefined;
  /** Why nothing of it is traced. */
  untraced: string | undefined;
  /** The starter has sent it a signal. */
  isKilled = false;
  /** Its script was named by its folder, or with no extension. */
  isResolved = false;
  /** The test that last sent a request does not show it. */
  hidesRequests = false;
  bootedAt: number | undefined;
  hasClosed = false;
  hasListened = false;
  isReady = false;
  /** How many messages it has been sent, and how many the starter has been given. */
  posted = 0;
  heard = 0;
  /** The last message that it is known to have been given. */
  received = 0;
  /** Whether it has reported all that it had done when it was last asked. */
  isCaughtUp = false;
  #isAsked = false;
  #options = "";
  readonly #replies: Extract<Report, { type: "reply" }>[] = [];
  readonly #tables: { base: number; here: number }[] = [];
  #reports: LineReader<Report> | undefined;
  #orders: string | number | undefined;

  /**
   * @param script From the project root.
   * @param files Absent if it runs untouched.
   * @param onRequest Gives a request that it has served its place, if some test is to show it.
   */
  constructor(
    readonly kind: "worker" | "process",
    readonly script: string,
    readonly files: SideFiles | undefined,
    readonly onRequest: (side: Side, unit: number, request: RequestLine) => void,
  ) {
    this.#reports = files && new LineReader(files.reports);
    this.#orders = files?.orders;
  }

  /** Tests may share a side that an earlier revision of the recorder did not follow. */
  isShownIn(recording: Recording): boolean {
    return !this.isResolved || isRevised(recording, "entriesResolved");
  }

  /** Whether it may still report. */
  get isLive(): boolean {
    return !!this.#reports && !this.end && !this.untraced;
  }

  /** Counts a message, and returns its unit. */
  post(options: UnitOptions | undefined): number {
    const text = encode(options ?? "");
    if (text !== this.#options) this.order({ type: "messages", from: this.posted + 1, options });
    this.#options = text;
    return this.posted + 1;
  }

  /** Counts a reply, and returns the work that it comes from. */
  hear(): Work | undefined {
    if (++this.heard > this.#replies.length) this.read();
    const { unit = NaN, isByLoop = false } = this.#replies[this.heard - 1] ?? {};
    const work = this.works.get(unit);
    if (work) work.heard++;
    else if (isByLoop) {
      for (const open of this.works.values()) open.isAnsweredElsewhere = open.unit > START_UP;
    }
    return work;
  }

  /** Asks for all that it has done, unless the last such question is still open. */
  ask(): void {
    if (this.#isAsked) return;
    this.#isAsked = true;
    this.order({ type: "ask" });
  }

  order(order: Order): void {
    if (this.isLive) aside(() => appendLine(this.#orders!, order));
  }

  /** Takes in what it has reported since the last time. */
  read(): void {
    for (const report of aside(() => this.#reports?.read() ?? [])) this.#take(report);
  }

  /** Its files are about to be removed, and it may still be given work. */
  holdFiles(): void {
    if (!this.#reports || typeof this.#orders !== "string") return;
    this.#reports.file = disk.openSync(this.files!.reports, "r");
    this.#orders = disk.openSync(this.#orders, "a");
  }

  /** Its files are no longer needed. */
  close(): void {
    aside(() => {
      for (const file of [this.#reports?.file, this.#orders]) {
        if (typeof file === "number") disk.closeSync(file);
      }
      for (const file of Object.values(this.files ?? {})) disk.rmSync(file, { force: true });
    });
    this.#reports = this.#orders = undefined;
  }

  /** The id here of a site of the side's. */
  readonly siteOf = (id: number): number => {
    const table = id < FIRST_SITE ? undefined : this.#tables.findLast(({ base }) => base <= id);
    return table ? id - table.base + table.here : id;
  };

  #take(report: Report): void {
    switch (report.type) {
      case "booted":
        return void (this.bootedAt = now());
      case "untraced":
        return void (this.untraced ??= report.reason);
      case "library":
        return void this.libraries.add(report.name);
      case "unadapted":
        return void this.unadapted.add(report.name);
      case "sites":
        return report.tables.forEach((table) => this.#tables.push({ base: table.base, here: adopt(table) }));
      case "request":
        return this.onRequest(this, report.unit, report.request);
      case "reply":
        return void this.#replies.push(report);
      case "unsent":
        this.#replies.pop();
        return this.#dropUnsent();
      case "caught up":
        this.#isAsked = false;
        return void (this.isCaughtUp = true);
      case "stopped":
        return void (this.hasClosed = true);
      case "version":
        this.hasListened ||= report.moment === "listen";
        this.isReady ||= report.moment === "ready";
        if (report.unit > START_UP) this.received = Math.max(this.received, report.unit);
        return this.#keep(report);
    }
  }

  #keep(version: Version): void {
    const versions = this.works.get(version.unit)?.versions;
    if (version.moment === "latest" && versions?.at(-1)?.moment === "latest") versions.pop();
    versions?.push(version);
  }

  #dropUnsent(): void {
    for (const { versions } of this.works.values()) {
      if (versions.at(-1)?.replies! > this.#replies.length) versions.pop();
    }
  }
}

function adopt({ file, role, table }: SiteTable): number {
  const key = digest(`${file} ${role} ${JSON.stringify(table)}`);
  if (!adopted.has(key)) adopted.set(key, registerSites(table, file, role, "abroad"));
  return adopted.get(key)!;
}
