import { labelUrl } from "../../labels/url.ts";
import { watchStubsOf } from "../../record/effects/stubs.ts";
import type { Adapter, Effect, Hooks, MethodCall } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { isA, option, textOf } from "../reading.ts";
import { isPackageFile } from "./files.ts";

export const fetchAdapter: Adapter = {
  name: "fetch",
  attach(_, hooks: OwnHooks): void {
    const describe = (call: MethodCall): Effect | undefined => describeFetch(call, hooks);
    hooks.effect(globalThis, "fetch", describe);
    watchStubsOf(globalThis, "fetch", (stub) => hooks.watch(stub, describe));
  },
};

/** It has a `fetch` of its own, and goes past `node:http`. */
export const undici: Adapter = {
  name: "undici",
  module: "undici/index.js",
  attach: (exports, hooks) =>
    hooks.effect(exports, ["fetch", "request"], (call) => describeFetch(call, hooks)),
};

function describeFetch({ args: [input, init] }: MethodCall, hooks: Hooks): Effect | undefined {
  const setting = (key: string): unknown =>
    option(init, key) ?? (isA(input, Request) ? Reflect.get(Request.prototype, key, input) : undefined);
  const given = setting("method");
  const method = typeof given === "string" ? given.toUpperCase() : "GET";
  const url = textOf(input) ?? setting("url") as string | undefined;
  if (url === undefined) return { label: `fetch ${method} <url>` };
  if (url.startsWith("file:") && isPackageFile(url)) return undefined;
  const [headers, body] = [setting("headers"), option(init, "body")];
  const request = { method, url, headers: () => headersOf(headers, body) };
  return { label: `fetch ${method} ${labelUrl(url, hooks.maskPath)}`, request, async: true };
}

function headersOf(headers: unknown, body: unknown): Record<string, unknown> {
  const entries = isA(headers, Headers)
    ? [...Headers.prototype.entries.call(headers as Headers)]
    : isA(headers, Object) && !Array.isArray(headers)
    ? Object.keys(headers).map((name) => [name.toLowerCase(), option(headers, name)])
    : [];
  return {
    ...Object.fromEntries(entries.filter(([, value]) => typeof value === "string")),
    ...typeof body === "string" && { "content-length": Buffer.byteLength(body) },
  };
}
