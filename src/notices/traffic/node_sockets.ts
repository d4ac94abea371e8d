// The sockets of Node's built-in modules, on either runtime.

import type { Socket } from "node:net";
import { state } from "../../record/memory.ts";
import { builtInModule } from "../../shared/real_process.ts";
import { afterCalls, beforeCalls, once, weakNotes } from "../observe.ts";
import type { Connection, Traffic } from "./traffic.ts";

/** `_httpMessage` is set while a socket carries a request or a response, and no longer after an upgrade. */
type AnySocket = Socket & { server?: object; _httpMessage?: object };

/** TCP, TLS and Unix sockets. */
export function watchNet(traffic: Traffic): void {
  const { prototype } = builtInModule("node:net").Socket;
  const connections = weakNotes<Connection>();
  beforeCalls(prototype, "connect", (socket) => connections.set(socket, traffic.open()));
  const onWrite = (socket: AnySocket): void => {
    if (state.open === 0 || socket._httpMessage) return;
    if (!connections.get(socket)) {
      // Standard output and the pipes to a child process are sockets too, with no address.
      connections.set(socket, socket.server ? { isAccepted: true } : { isSettled: !socket.remoteAddress });
    }
    traffic.send(connections.get(socket)!);
  };
  for (const method of ["_write", "_writev"]) {
    beforeCalls(prototype, method, onWrite as (self: object) => void);
  }
}

/** A session writes to its socket from native code. */
export function watchHttp2(traffic: Traffic, http2: object): void {
  afterCalls(
    http2,
    "connect",
    once((session) => watchSends(traffic, Reflect.getPrototypeOf(session)!, "request")),
  );
}

/** For a class that sends by one method. */
export function watchSends(traffic: Traffic, prototype: object, method: string): void {
  const connections = weakNotes<Connection>();
  beforeCalls(prototype, method, (sender) => {
    if (typeof sender !== "object" || !sender) return;
    if (!connections.get(sender)) connections.set(sender, {});
    traffic.send(connections.get(sender)!);
  });
}
