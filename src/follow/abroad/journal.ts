// A side's units of work, and when each is reported.

import type { Machinery } from "../../harness/machinery/machinery.ts";
import { carrying, detached } from "../../record/context.ts";
import type { Incoming, RequestHandler } from "../../record/effects/requests.ts";
import { continuation, currentRecording, enterHandover, handoverIn } from "../../record/handovers.ts";
import { state } from "../../record/memory.ts";
import { border, fallback } from "../../record/placement.ts";
import { extraOf, type Handover, type Recording } from "../../record/recording.ts";
import { LATEST_REVISION } from "../../record/revisions.ts";
import { siteTables } from "../../record/sites.ts";
import { push, suspend, unwindTo } from "../../record/stack.ts";
import { noteWaitForAll } from "../../record/waits.ts";
import { messageOf } from "../../shared/error.ts";
import { aside, queueMicrotask, setInterval, setTimeout } from "../aside.ts";
import { beginDelivery } from "../delivery.ts";
import { here } from "../here.ts";
import { appendLine, LineReader } from "../line_file.ts";
import {
  MOST_REPLY_VERSIONS,
  type Order,
  type Report,
  START_UP,
  type UnitOptions,
  type Version,
} from "../protocol.ts";
import { followTopLevel } from "./top_level.ts";
import { Unit } from "./unit.ts";

const POLL_MS = 5;
/** Beyond so many, the oldest units that have answered are closed. */
const MOST_OPEN = 500;

export class Journal {
  /** Whether the entry module has run, or at least listens for messages. */
  hasStarted: () => boolean = () => true;
  /** For a side that can end with no warning. */
  reportsWhenIdle = false;
  /** The context in which to run the entry module. */
  readonly topLevel: Handover;
  readonly #units = new Map<Recording, Unit>();
  readonly #startUp: Unit;
  readonly #orders: LineReader<Order>;
  readonly #messageOrders: Extract<Order, { type: "messages" }>[] = [];
  readonly #requestOptions = new Map<string | undefined, UnitOptions>();
  #messageOptions: UnitOptions | undefined;
  #messages = 0;
  #requests = 0;
  #replies = 0;
  #asks = 0;
  #tablesSent = 0;
  #isPolling = false;
  #isReady = true;
  #hasListened = false;
  #isEnding = false;
  #isStopped = false;
  #isWriting = false;
  #isBlind = false;
  #isReportDue = false;

  /** @param files Descriptors, which outlast the permission to open them. */
  constructor(
    readonly machinery: Machinery,
    readonly files: { reports: number; orders: number },
    options: UnitOptions | undefined,
  ) {
    this.#orders = new LineReader(files.orders);
    this.#startUp = this.#open(START_UP, options);
    this.topLevel = followTopLevel(this.#startUp);
    border.host = (request, handle) => this.#host(request, handle);
    here.passOn = (name) => this.#report({ type: "library", name });
    machinery.traffic.onFound = (name) => this.#report({ type: "unadapted", name });
    border.onListen = () => this.#onListen();
    this.#report({ type: "booted" });
  }

  /** The side can be sent messages. */
  expectMessages(hasStarted: () => boolean): void {
    this.hasStarted = hasStarted;
    this.#isReady = false;
    this.#poll();
  }

  /** A message is about to be given to its listeners. */
  receive(): void {
    const unit = this.#nextMessage();
    beginDelivery(unit.newHandover(), true);
  }

  /** The program has taken a message itself, in the midst of other work. */
  take(): void {
    this.#nextMessage().untraced = "it is taken by receiveMessageOnPort()";
  }

  /** Sends a message to the starter. */
  reply<T>(send: () => T): T {
    this.#writing(() => {
      const unit = this.#units.get(currentRecording()!);
      this.#replies++;
      if (unit && unit.replies++ < MOST_REPLY_VERSIONS) this.#write(unit, "reply");
      for (const other of this.#units.values()) {
        if (other.replies === 0 && other.id > START_UP && other.hasNews) this.#write(other, "beside");
      }
      this.#report({ type: "reply", unit: unit?.id, isByLoop: !unit || unit.recording.suspendedCount > 0 });
    });
    try {
      return send();
    } catch (error) {
      this.#replies--;
      this.#report({ type: "unsent" });
      throw error;
    }
  }

  /** Reports all that is new, as the side may be about to end. */
  catchUp(isWitnessed = true): void {
    this.#writing(() => {
      for (const unit of this.#units.values()) if (unit.hasNews) this.#write(unit, "latest");
      this.#consultWitness(isWitnessed);
    });
  }

  /** The side is ending. What the program's own listeners for that do is reported as it is done. */
  end(): void {
    this.#isEnding = true;
    this.catchUp();
  }

  /**
   * The side is stopping itself. How much more of its code runs is a matter of timing, so this is its last report.
   *
   * @param isSilent Its starter gets no event for that.
   */
  stop(isSilent: boolean): void {
    this.catchUp();
    if (isSilent) this.#report({ type: "stopped" });
    this.#isStopped = true;
  }

  /** Reports the start-up as it is when it has first come to rest. */
  checkReady(): void {
    if (this.#isReady || state.base !== 0) return;
    this.#writing(() => {
      if (!this.hasStarted() || this.#startUp.isBusy) return;
      this.#isReady = true;
      this.#write(this.#startUp, "ready");
    });
  }

  #nextMessage(): Unit {
    this.checkReady();
    return aside(() => {
      const id = ++this.#messages;
      this.#readOrders();
      while (this.#messageOrders[0]?.from! <= id) this.#messageOptions = this.#messageOrders.shift()!.options;
      return this.#open(id, this.#messageOptions);
    });
  }

  #host<T>(request: Incoming, handle: RequestHandler<T>): T {
    const unit = aside(() => {
      const { method, port, target, label } = request;
      const id = -++this.#requests;
      this.#readOrders();
      this.#report({
        type: "request",
        unit: id,
        request: { method, port, target, label, headers: request.headers() },
      });
      return this.#open(
        id,
        this.#requestOptions.get(`${method} ${target}`) ?? this.#requestOptions.get(undefined),
      );
    });
    const { root } = unit.recording;
    extraOf(root).status = request.status;
    request.onAnswer = () => this.#writing(() => void (unit.replies++ === 0 && this.#write(unit, "reply")));
    push(root);
    try {
      enterHandover(handoverIn(root));
      const result = handle(continuation());
      if (!unit.recording.closed) noteWaitForAll(root, result);
      return result;
    } finally {
      suspend(unwindTo(root.base));
    }
  }

  #onListen(): void {
    if (this.#hasListened) return;
    this.#hasListened = true;
    this.#writing(() => this.#write(this.#startUp, "listen"));
    this.#poll();
  }

  #open(id: number, given: UnitOptions | undefined): Unit {
    // From now on, a module is loaded for whichever message happens to need it first.
    if (id !== START_UP) fallback.ambient = undefined;
    const { isForRules, revision, ...options } = given
      ?? { isForRules: false, revision: LATEST_REVISION, depth: 0 };
    const abroad = { ambient: id === START_UP, onAttach: this.#onAttach };
    // The closures that the start-up has made are then each unit's to call.
    const recorder = carrying(
      this.topLevel,
      () => this.machinery.recorder(options, { isForRules, revision, abroad }),
    );
    const unit = new Unit(id, recorder, !!given);
    this.#units.set(unit.recording, unit);
    for (const old of this.#units.values()) {
      if (this.#units.size <= MOST_OPEN) break;
      if (old === this.#startUp || old === unit || old.isBusy || old.isWanted && old.replies === 0) continue;
      if (old.hasNews) this.#writing(() => this.#write(old, "latest"));
      old.recorder.stop();
      this.#units.delete(old.recording);
    }
    return unit;
  }

  readonly #onAttach = (): void => {
    if (this.#isWriting || state.base !== 0) return;
    if (this.#isEnding) this.catchUp();
    else if (!this.#isReady) queueMicrotask(() => this.checkReady());
    if (!this.reportsWhenIdle || this.#isReportDue) return;
    this.#isReportDue = true;
    const report = (): void => {
      this.#isReportDue = false;
      this.catchUp(false);
    };
    detached(() => setTimeout(report, POLL_MS));
  };

  #poll(): void {
    if (this.#isPolling) return;
    this.#isPolling = true;
    const look = (): void => {
      this.checkReady();
      this.#writing(() => this.#readOrders());
      for (; this.#asks > 0; this.#asks--) {
        this.catchUp();
        this.#writing(() => this.#report({ type: "caught up" }));
      }
    };
    detached(() => setInterval(look, POLL_MS).unref());
  }

  #readOrders(): void {
    for (const order of this.#orders.read()) {
      if (order.type === "ask") this.#asks++;
      else if (order.type === "messages") this.#messageOrders.push(order);
      else this.#requestOptions.set(order.of, order.options);
    }
  }

  #write(unit: Unit, moment: Version["moment"]): void {
    if (!unit.isWanted) return;
    const version = unit.version(state.base !== 0 || moment === "reply");
    version.isBusy ||= unit === this.#startUp && !this.hasStarted();
    this.#consultWitness(false);
    const tables = siteTables.slice(this.#tablesSent);
    this.#tablesSent = siteTables.length;
    if (tables.length > 0) this.#report({ type: "sites", tables });
    this.#report({ type: "version", moment, replies: this.#replies, ...version });
  }

  #consultWitness(isForced: boolean): void {
    const { machinery } = this;
    if (this.#isBlind) return;
    const isLate = (isForced || machinery.isReadingDue) && machinery.consultWitness();
    const reason = isLate ? "V8 does not say at once what has run" : machinery.obstacle?.cause;
    this.#isBlind = reason !== undefined;
    if (reason) this.#report({ type: "untraced", reason });
  }

  /** Nothing that goes wrong in here may reach the program. */
  #writing(work: () => void): void {
    if (this.#isWriting) return;
    this.#isWriting = true;
    try {
      aside(work);
    } catch (error) {
      this.#report({ type: "untraced", reason: messageOf(error) });
    } finally {
      this.#isWriting = false;
    }
  }

  #report(report: Report): void {
    if (this.#isStopped) return;
    try {
      aside(() => appendLine(this.files.reports, report));
    } catch {
      // The starter says that a side has not reported.
    }
  }
}
