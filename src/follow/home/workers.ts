// Web workers and `node:worker_threads`.

import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isA, option, textOf } from "../../adapters/reading.ts";
import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Frame } from "../../record/recording.ts";
import { functionAt } from "../../record/sites.ts";
import { topFrame } from "../../record/stack.ts";
import { around, aside } from "../aside.ts";
import { START_UP } from "../protocol.ts";
import { asEffect, expectReplies, notePorts, post, receive } from "./messages.ts";
import { resolveScript, type Script, scriptAt } from "./script.ts";
import type { Side } from "./side.ts";
import type { Sides } from "./sides.ts";

type WorkerClass = new(...args: unknown[]) => object;

const isDeno = "Deno" in globalThis;
const STARTER = isDeno ? { runtime: "deno" } as const : { runtime: "node" } as const;

const sideOf = new WeakMap<object, Side>();
const [getSide, setSide] = [sideOf.get.bind(sideOf), sideOf.set.bind(sideOf)];

export function followWorkers(sides: Sides): void {
  if (isDeno) {
    patch<WorkerClass>(globalThis, "Worker", (Worker) => {
      watch(
        sides,
        Worker,
        "dispatchEvent",
        ([event]) =>
          isA(event, Event) && (event as Event).isTrusted || isA(event, ErrorEvent)
            ? [(event as Event).type]
            : [],
      );
      return starting(sides, Worker, (args) => planWebWorker(sides, args));
    });
  }
  sides.machinery.adapters.add({
    name: "follow",
    module: "node:worker_threads",
    attach: (threads, hooks) =>
      hooks.replace(threads, "Worker", (Worker: WorkerClass) => {
        watch(sides, Worker, "emit", (args) => args);
        return starting(sides, Worker, (args) => planThread(sides, args));
      }),
  });
}

function planWebWorker(sides: Sides, [specifier, options]: unknown[]): Side | undefined {
  const url = URL.parse(textOf(specifier) ?? "", globalThis.location?.href);
  if (url?.protocol === "data:" || url?.protocol === "blob:") return planInline(sides);
  const script = url?.protocol === "file:" ? entryAt(sides, fileURLToPath(url)) : undefined;
  if (!script) return undefined;
  if (option(options, "type") !== "module") {
    return sides.untraced("worker", script, "it is a classic worker");
  }
  if ((option(option(options, "deno"), "permissions") ?? "inherit") !== "inherit") {
    return sides.untraced("worker", script, "it has permissions of its own");
  }
  return sides.prepare("web worker", { ...script, url: url!.href }, STARTER);
}

function planThread(sides: Sides, [specifier, options]: unknown[]): Side | undefined {
  const text = textOf(specifier) ?? "";
  const isUrl = typeof specifier !== "string";
  if (option(options, "eval") || isUrl && text.startsWith("data:")) return planInline(sides);
  // Anything else is for the runtime to refuse.
  if (!(isUrl ? /^file:/ : /^(?:\.{0,2}[\\/]|[A-Za-z]:[\\/])/).test(text)) return undefined;
  const path = isUrl ? fileURLToPath(text) : resolve(text);
  const isResolving = !isDeno && sides.isRevisedNow("entriesResolved");
  const script = isResolving && resolveScript(sides.machinery, path) || entryAt(sides, path);
  if (!script) return undefined;
  if (isDeno && option(options, "stdin")) return sides.untraced("worker", script, "it has a stdin");
  if (option(options, "resourceLimits")) {
    return sides.untraced("worker", script, "it has resource limits");
  }
  return sides.prepare("thread", { ...script, url: pathToFileURL(path).href }, STARTER);
}

function entryAt(sides: Sides, path: string): Script | undefined {
  const script = scriptAt(sides.machinery, path);
  if (!script) sides.libraryWorkers.note(path);
  return script;
}

/** Libraries make such workers for ends of their own. */
function planInline(sides: Sides): Side | undefined {
  const isByProject = state.base !== 0 && functionAt(topFrame().site)?.role === "traced";
  return isByProject ? sides.untraced("worker", { file: "<inline>" }, "its code is in no file") : undefined;
}

function starting(
  sides: Sides,
  Worker: WorkerClass,
  plan: (args: unknown[]) => Side | undefined,
): WorkerClass {
  const standIn: WorkerClass = new Proxy(Worker, {
    construct(target, args, newTarget): object {
      const side = sides.planned(() => plan(args));
      const first = side?.files && aside(() => pathToFileURL(side.files!.first));
      const construct = (): object =>
        Reflect.construct(
          target,
          first ? aside(() => args.with(0, first)) : args,
          newTarget === standIn ? target : newTarget,
        );
      if (!side) return construct();
      const onStart = (frame: Frame): void => {
        sides.assign(side, START_UP, frame, true);
        notePorts(side, START_UP, option(args[1], "transferList"));
        expectReplies(side, frame);
      };
      try {
        const worker = asEffect(side, "start", construct, onStart);
        setSide(worker, side);
        return worker;
      } catch (error) {
        sides.onEnd(side, "unstarted");
        throw error;
      }
    },
  });
  Reflect.set(Worker.prototype, "constructor", standIn);
  return standIn;
}

/** @param eventOf Gives the name of an event and its first argument, from the arguments of `dispatch`. */
function watch(
  sides: Sides,
  { prototype }: WorkerClass,
  dispatch: string,
  eventOf: (args: unknown[]) => unknown[],
): void {
  const whenFollowed = (
    method: string,
    call: (side: Side, proceed: () => unknown, args: unknown[]) => unknown,
  ): boolean =>
    patch<AnyFunction>(prototype, method, (original) =>
      around(original, (proceed, worker, args) => {
        const side = getSide(worker);
        return side ? call(side, proceed, args) : proceed();
      }));
  whenFollowed("postMessage", (side, proceed, [, transfer]) => post(sides, side, proceed, transfer));
  whenFollowed("terminate", (side, proceed) => {
    withPristineBuiltins(() => sides.beforeStop(side));
    side.end ??= "terminated";
    const result = asEffect(side, "terminate", proceed);
    sides.onEnd(side, "terminated");
    return result;
  });
  whenFollowed(dispatch, (side, proceed, args) => {
    const event = eventOf(args);
    if (event[0] === "error") sides.onEnd(side, "crashed");
    if (event[0] === "exit") sides.onEnd(side, { code: event[1] as number });
    // Node goes on to give the messages that were on their way, and how many those are is luck.
    const isReply = (event[0] === "message" || event[0] === "messageerror") && side.end !== "terminated";
    return isReply ? receive(sides, side, proceed) : proceed();
  });
}
