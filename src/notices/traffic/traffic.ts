// Finds the packages that talk to the outside for a traced test, where no adapter records it. The files beside this
// one tell it of each connection and each write. None of them adds anything to a trace.

import type { Adapter } from "../../adapters/adapter.ts";
import type { ModuleFilter } from "../../harness/loading/module_filter.ts";
import { carriedStrand } from "../../record/context.ts";
import { state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { nearestFrame } from "../../record/stack.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { ownUrl } from "../../shared/own_files.ts";
import { isCovered } from "./covered.ts";
import { packageOf, scriptsOnStack } from "./packages.ts";
import { QueuedWork } from "./queued_work.ts";

/** The runtimes' own HTTP clients and server, whose requests are effects. */
const RUNTIME_HTTP = /^node:(?:internal\/deps\/undici|_http_(?:outgoing|server))/;
const RUNTIME = /^(?:node|ext):/;
/** For one connection, such as one that the project's own code writes to. */
const MAX_FRUITLESS_STACKS = 100;
const OWN_SOURCES = ownUrl("src/");

export interface TrafficSettings {
  filter: ModuleFilter;
  /** The user's own. One that is named like a package stands for it, whatever it records. */
  adapters: readonly Adapter[];
  /** The URLs of the modules that adapters are for, of those that have loaded. */
  adaptedModules(): Iterable<string>;
}

/** Who is calling, as far as the nearest code that is in no package. */
export interface Callers {
  /** Innermost first. */
  packages: string[];
  /** An adapter knows one of them, so what they send is recorded, or is their own housekeeping. */
  isAdapted: boolean;
  /** That nearest code is under test. */
  isForProject: boolean;
}

/** A socket, or anything else that is sent through. */
export interface Connection {
  /** The package that opened it. That goes before the one that writes, which may be a helper. */
  opener?: string | undefined;
  /** A server has accepted it. */
  isAccepted?: boolean;
  /** How many of its writes have shown no package to be the sender. */
  stacks?: number;
  /** Nothing more is to be learnt of it. */
  isSettled?: boolean;
}

export class Traffic {
  /** The names of the packages. */
  readonly found: Set<string> = new Set();
  /** Set in a worker or a child process, whose parent is to hear of each. */
  onFound: ((sender: string) => void) | undefined;
  readonly #queued = new QueuedWork((sender) => this.note(sender));

  constructor(readonly settings: TrafficSettings) {}

  isAdapted(name: string): boolean {
    const { adapters, adaptedModules } = this.settings;
    return adapters.some((adapter) => adapter.name === name)
      || [...adaptedModules()].some((url) => packageOf(url) === name);
  }

  callers(): Callers {
    return withPristineBuiltins(() => {
      const { filter } = this.settings;
      const packages: string[] = [];
      let isForProject = false;
      for (const script of scriptsOnStack()) {
        if (packages.length === 0 && RUNTIME_HTTP.test(script)) {
          return { packages, isAdapted: true, isForProject };
        }
        const path = pathOfScript(script);
        if (RUNTIME.test(script) || script.startsWith(OWN_SOURCES) || path && filter.isForeign(path)) {
          continue;
        }
        const found = packageOf(script);
        isForProject = !found && filter.classify(path ?? "")?.role === "traced";
        if (!found) break;
        // Deno's standard library writes for others.
        if (!found.startsWith("@std/") && found !== "std") packages.push(found);
      }
      return { packages, isAdapted: packages.some((caller) => this.isAdapted(caller)), isForProject };
    });
  }

  /** Call as a connection is opened. */
  open(): Connection {
    const { packages, isAdapted } = this.callers();
    return { opener: packages[0], isSettled: isAdapted };
  }

  /** Call as something is sent. It takes a stack only in a test, and for most connections only once. */
  send(connection: Connection): void {
    if (connection.isSettled || state.open === 0) return;
    const frame = state.base !== 0 ? nearestFrame() : carriedStrand()?.handover.frame;
    const isForTest = !!frame && !frame.recording.closed;
    // A frame of no test is on the stack while a module loads.
    if (isForTest ? isCovered(frame) : connection.isAccepted || state.base !== 0) return;
    const { packages, isAdapted, isForProject } = this.callers();
    // A mock server only answers. The project's own sends what the project tells it to.
    const sender = connection.isAccepted && !isForProject ? undefined : connection.opener ?? packages[0];
    if (isAdapted || !sender) {
      connection.stacks = (connection.stacks ?? 0) + 1;
      connection.isSettled = isAdapted && !connection.isAccepted || connection.stacks >= MAX_FRUITLESS_STACKS;
      return;
    }
    if (isForTest) this.note(sender);
    else this.#queued.suspect(sender);
    connection.isSettled = withPristineBuiltins(() => this.found.has(sender));
  }

  note(sender: string): void {
    withPristineBuiltins(() => {
      if (this.found.has(sender)) return;
      this.found.add(sender);
      this.onFound?.(sender);
    });
  }
}
