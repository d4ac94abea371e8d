import type { IncomingMessage, ServerResponse } from "node:http";
import { labelUrl } from "../../labels/url.ts";
import { continueEvents, continuing } from "../../record/effects/emitters.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import { type Incoming, serve } from "../../record/effects/requests.ts";
import { watchStubsOf } from "../../record/effects/stubs.ts";
import { continuation, currentRecording } from "../../record/handovers.ts";
import { state } from "../../record/memory.ts";
import { border } from "../../record/placement.ts";
import { functionAt } from "../../record/sites.ts";
import { topFrame } from "../../record/stack.ts";
import type { Adapter, Effect, MethodCall } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { isA, option, textOf } from "../reading.ts";

const { apply } = Reflect;

export const attach: Adapter["attach"] = (module, hooks: OwnHooks) => {
  const { protocol } = module.globalAgent;
  const describe = (call: MethodCall): Effect => describeSent(call, protocol);
  for (const method of ["request", "get"]) {
    hooks.effect(module, method, describe);
    watchStubsOf(module, method, (stub) => hooks.watch(stub, describe));
  }
  hooks.replace(module.Server.prototype, "emit", (emit) => servingRequests(continuing(emit, "close")));
  // The event comes from whoever ends the last connection.
  hooks.replace(module.Server.prototype, "close", (close: AnyFunction) =>
    new Proxy(close, {
      apply(target, server, args): unknown {
        continueEvents(server, state.open > 0 ? continuation() : undefined);
        return apply(target, server, args);
      },
    }));
  const { ClientRequest, IncomingMessage, ServerResponse } = process.getBuiltinModule("node:http");
  for (const { prototype } of [ClientRequest, IncomingMessage, ServerResponse]) {
    hooks.replace(prototype, "emit", (emit) => continuing(emit));
  }
  // A `statusCode` that is set after these reaches no client. The second is a deprecated name for the first.
  for (const method of ["writeHead", "writeHeader"].filter((name) => name in ServerResponse.prototype)) {
    hooks.replace(ServerResponse.prototype, method, notingStatus);
  }
  hooks.replace(ServerResponse.prototype, "end", (end: AnyFunction) =>
    hooks.watch(
      border.host
        ? preceded(end, (response) => answerOf(response)?.onEnding(response as ServerResponse))
        : end,
      () => isCalledByProject() ? { label: "respond", listens: true } : undefined,
    ));
  if (border.onListen) {
    hooks.replace(module.Server.prototype, "listen", (listen) => preceded(listen, border.onListen!));
  }
};

/** It is kept until the test ends, so it holds neither the request nor the response. */
class Answer {
  #status: number | undefined;
  readonly status = (): number | undefined => this.#status;
  /** In a followed process. */
  tell: (() => void) | undefined;

  note({ statusCode }: ServerResponse): void {
    this.#status = statusCode;
  }

  onEnding(response: ServerResponse): void {
    if (!response.headersSent) this.note(response);
    this.tell?.();
  }
}

const answers = new WeakMap<object, Answer>();
const answerOf = answers.get.bind(answers);

function notingStatus(writeHead: AnyFunction): AnyFunction {
  return new Proxy(writeHead, {
    apply(target, response, args): unknown {
      const result = apply(target, response, args);
      answerOf(response)?.note(response);
      return result;
    },
  });
}

function preceded(method: AnyFunction, first: (self: object) => void): AnyFunction {
  return new Proxy(method, {
    apply(target, self, args): unknown {
      first(self);
      return apply(target, self, args);
    },
  });
}

/** Where a handler answers by a call, rather than by returning, it matters what it has done by then. */
function isCalledByProject(): boolean {
  return state.base !== 0 && functionAt(topFrame().site)?.role === "traced";
}

function describeSent({ args: [first, second] }: MethodCall, defaultProtocol: string): Effect {
  const address = textOf(first);
  const base = address ? URL.parse(address) : null;
  const options = typeof first === "string" || isA(first, URL) ? second : first;
  const setting = (key: string): string | undefined => {
    const value = option(options, key);
    return value && (typeof value === "string" || typeof value === "number") ? `${value}` : undefined;
  };
  const method = setting("method")?.toUpperCase() ?? "GET";
  const host = setting("hostname") ?? setting("host") ?? base?.hostname ?? "localhost";
  const port = setting("port") ?? base?.port;
  const path = setting("path") ?? (base ? base.pathname + base.search : "/");
  const origin = `${setting("protocol") ?? base?.protocol ?? defaultProtocol}//${
    /^[^[]*:.*:/.test(host) ? `[${host}]` : host.replace(/:\d+$/, "")
  }${port ? `:${port}` : ""}`;
  // A request to a proxy has the whole address as its path.
  const url = path.startsWith("/") ? origin + path : path;
  const headers = option(options, "headers");
  const readHeaders = (): Record<string, unknown> =>
    Object.fromEntries(Object.keys(headers ?? {}).map((name) => [name.toLowerCase(), option(headers, name)]));
  return {
    label: `http ${method} ${labelUrl(url, String)}`,
    async: true,
    listens: true,
    request: { method, url, headers: readHeaders },
  };
}

function servingRequests(emit: AnyFunction): AnyFunction {
  return function(this: unknown, ...args: unknown[]): unknown {
    const [request, response] = [args[1] as IncomingMessage, args[2] as ServerResponse];
    if (args[0] !== "request" || !request?.socket || !response) return apply(emit, this, args);
    return serve(() => describeIncoming(request, response), currentRecording(), (run) => {
      continueEvents(request, run);
      continueEvents(response, run);
      return apply(emit, this, args);
    });
  };
}

function describeIncoming(request: IncomingMessage, response: ServerResponse): Incoming {
  const { method = "GET", url = "/" } = request;
  const answer = new Answer();
  answers.set(response, answer);
  const incoming: Incoming = {
    method,
    port: request.socket.localPort ?? 0,
    target: url,
    headers: () => request.headers,
    label: `${method} ${labelUrl(url, String)}`,
    status: answer.status,
  };
  if (border.host) answer.tell = () => incoming.onAnswer?.();
  return incoming;
}
