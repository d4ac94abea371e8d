// The connections of `Deno.connect` and its kin.

import { denoCore } from "../../record/deno_core.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { addPromiseHooks } from "../../record/promises.ts";
import { afterCalls, afterReads, beforeCalls, once, weakNotes } from "../observe.ts";
import type { Connection, Traffic } from "./traffic.ts";

const { getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const [PENDING, FULFILLED] = [0, 1];

export function watchDenoConnections(traffic: Traffic): void {
  const connections = weakNotes<Connection>();
  // The class of connections is reached only through one of them.
  const watchClassOf = once((conn: object) => {
    let prototype = conn;
    while (!getOwnPropertyDescriptor(prototype, "write") && getPrototypeOf(prototype)) {
      prototype = getPrototypeOf(prototype)!;
    }
    beforeCalls(prototype, "write", (conn) => {
      const connection = connections.get(conn);
      if (connection) traffic.send(connection);
    });
    const addHolder = writerWatcher(traffic);
    afterReads(prototype, "writable", (_, conn) => {
      const connection = connections.get(conn);
      const holder = connection && !connection.isSettled
        && (connection.opener ?? traffic.callers().packages[0]);
      if (holder) addHolder(holder);
    });
  });
  const whenOpen = promiseWatcher();
  for (const method of ["connect", "connectTls", "startTls"]) {
    afterCalls(Deno, method, (promise) => {
      const connection = traffic.open();
      if (connection.isSettled) return;
      // With no way to follow the connection, its opener must be taken to use it.
      if (!whenOpen) return connection.opener && traffic.note(connection.opener);
      whenOpen(promise, (conn) => {
        connections.set(conn, connection);
        watchClassOf(conn);
      });
    });
  }
}

/**
 * Gives a way to name a package that holds a connection's `writable`. Another stream may be piped into that one by
 * native code, so from then on any stream that the package writes to counts.
 */
function writerWatcher(traffic: Traffic): (holder: string) => void {
  const holders: Record<string, true> = Object.create(null);
  const writers = weakNotes<Connection>();
  const start = once(() =>
    beforeCalls(WritableStreamDefaultWriter.prototype, "write", (writer) => {
      if (typeof writer !== "object" || !writer) return;
      if (!writers.get(writer)) {
        const opener = withPristineBuiltins(() => traffic.callers().packages.find((name) => holders[name]));
        writers.set(writer, { opener, isSettled: !opener });
      }
      traffic.send(writers.get(writer)!);
    })
  );
  return (name) => {
    holders[name] = true;
    start();
  };
}

/**
 * Gives a way to learn a promise's value before the code that awaits it does. A handler would hide a rejection that
 * nobody else handles. Undefined if this Deno has no such way.
 */
function promiseWatcher(): ((promise: object, onValue: (value: object) => void) => void) | undefined {
  const { getPromiseDetails } = denoCore;
  if (!getPromiseDetails) return undefined;
  let waiting: { promise: object; onValue(value: object): void }[] = [];
  const before = (): void => {
    if (waiting.length === 0) return;
    const all = waiting;
    waiting = [];
    for (let i = 0; i < all.length; i++) {
      const { 0: status, 1: value } = getPromiseDetails(all[i]!.promise);
      if (status === PENDING) waiting[waiting.length] = all[i]!;
      else if (status === FULFILLED) all[i]!.onValue(value as object);
    }
  };
  const start = once(() => addPromiseHooks({ before }));
  return (promise, onValue) => {
    waiting[waiting.length] = { promise, onValue };
    start();
  };
}
