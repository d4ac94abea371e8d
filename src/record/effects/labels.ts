// What an effect is called in a trace. Headers, bodies, credentials, queries, arguments and environments
// are never read.

import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { maskIds, withForwardSlashes } from "../masks.ts";
import { ownValue } from "../thrown.ts";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

/** A string, or the text of a `URL`. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  return isA(value, URL) ? Reflect.get(URL.prototype, "href", value) : undefined;
}

export function pathOf(value: unknown): string | undefined {
  const text = textOf(value);
  return text?.startsWith("file:") ? fileURLToPath(text) : text;
}

/** A data property of an options object. A getter is left for the real function to run. */
export function option(options: unknown, key: string): unknown {
  return typeof options === "object" && options && !types.isProxy(options)
    ? ownValue(options, key)
    : undefined;
}

function isA(value: unknown, type: abstract new(...args: never[]) => object): value is object {
  return typeof value === "object" && !types.isProxy(value) && value instanceof type;
}

export function labelRequest([input, init]: unknown[], maskFile: (path: string) => string): string {
  const ofRequest = (key: string): unknown =>
    isA(input, Request) ? Reflect.get(Request.prototype, key, input) : undefined;
  const given = option(init, "method") ?? ofRequest("method");
  const method = typeof given === "string" ? given.toUpperCase() : "GET";
  const address = textOf(input) ?? ofRequest("url") as string | undefined;
  return `fetch ${method} ${address === undefined ? "<url>" : labelUrl(address, maskFile)}`;
}

function labelUrl(address: string, maskFile: (path: string) => string): string {
  const maskSegments = (path: string): string => path.split("/").map(maskIds).join("/");
  if (!URL.canParse(address)) return maskSegments(address.replace(/[?#].*/s, "").replace(/[^/]*@/, ""));
  const { protocol, hostname, host, pathname } = new URL(address);
  if (protocol === "file:") return `file:${maskFile(fileURLToPath(address))}`;
  if (host === "") return protocol;
  return `${protocol}//${LOOPBACK.test(hostname) ? "localhost" : host}${maskSegments(pathname)}`;
}

/** The program alone, wherever it is installed. */
export function labelProgram(path: string | undefined): string {
  return path === undefined ? "<program>" : maskIds(withForwardSlashes(path).replace(/.*\/|\.exe$/gi, ""));
}

/** The program of a shell command, past any `NAME=value` in front of it. */
export function labelShellCommand(command: string | undefined): string {
  const words = command?.match(/(?:"[^"]*"|'[^']*'|\\.|[^\s"'])+/g);
  return labelProgram(words?.find((word) => !/^\w+=/.test(word))?.replace(/["']/g, ""));
}

const SQL_TOKEN =
  /--.*|\/\*[^]*?\*\/|[xX]?'(?:[^']|'')*'|"(?:[^"]|"")*"|[?:@$]\w*|\b0x[\da-f]+\b|\b\d+(?:\.\d*)?(?:e[+-]?\d+)?/gi;
const LONGEST_SQL = 200;

/** A statement less its comments, layout, literals and parameter names, and the length of its lists. */
export function labelSql(sql: string): string {
  const text = sql
    .replace(SQL_TOKEN, (token) => token[0] === "\"" ? token : /^(?:--|\/\*)/.test(token) ? " " : "?")
    .replace(/\s+/g, " ")
    .replace(/ ?([,;]) ?/g, "$1 ")
    .replace(/\( /g, "(").replace(/ \)/g, ")")
    .replace(/([=<>(,] ?)-\?/g, "$1?")
    .replace(/\(\?(?:, \?)*\)(?:, \(\?(?:, \?)*\))*/g, "(?)")
    .trim().replace(/;$/, "");
  return text.length > LONGEST_SQL ? `${text.slice(0, LONGEST_SQL)}…`.toWellFormed() : text;
}

/** The first part of a key names its kind. Later parts are mostly ids or user data. */
export function labelKey(key: unknown): string {
  if (types.isProxy(key) || !Array.isArray(key)) return "<key>";
  return Array.from({ length: key.length }, (_, index) => {
    const part = ownValue(key, index);
    return index === 0 && typeof part === "string" ? maskIds(part) : "<id>";
  }).join("/");
}
