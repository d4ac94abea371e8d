import type { Adapter } from "../../adapters/adapter.ts";
import { afterReads, once } from "../observe.ts";
import { watchAddons } from "./addons.ts";
import { watchDenoConnections } from "./deno_sockets.ts";
import { watchHttp2, watchNet, watchSends } from "./node_sockets.ts";
import type { Traffic } from "./traffic.ts";

/** Every way out that `traffic` is to hear of. As adapters, they load no built-in module before the program does. */
export function trafficWatchers(traffic: Traffic): Adapter[] {
  const name = "the check for packages with no adapter";
  const watchWebSockets = once((type: object) => {
    // A test may have put its own there.
    const { prototype } = Object(type);
    if (prototype?.[Symbol.toStringTag] === "WebSocket") watchSends(traffic, prototype, "send");
  });
  const watchGlobals = (): void => {
    watchAddons(traffic);
    afterReads(globalThis, "WebSocket", watchWebSockets);
    if ("Deno" in globalThis) watchDenoConnections(traffic);
  };
  return [
    { name, attach: watchGlobals },
    // The others hand out sockets too.
    {
      name,
      module: ["node:net", "node:tls", "node:http", "node:https"],
      attach: once(() => watchNet(traffic)),
    },
    { name, module: "node:http2", attach: (http2) => watchHttp2(traffic, http2) },
    { name, module: "node:dgram", attach: ({ Socket }) => watchSends(traffic, Socket.prototype, "send") },
  ];
}
