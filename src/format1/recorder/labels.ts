// What format 1 called an effect. These must stay as they are.

import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { isA, option, textOf } from "../../adapters/reading.ts";
import { ISO_TIME } from "../../labels/ids.ts";
import { UUID } from "../../record/masks.ts";
import { ownValue } from "../../record/objects.ts";
import { withForwardSlashes } from "../../shared/paths.ts";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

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

/** Masks a number, a hash or a random-looking word in one segment of a path, a URL or a key. */
export function maskIds(segment: string): string {
  return segment.replace(UUID, "<id>")
    .replace(ISO_TIME, "<id>")
    .replace(/^\d+(?=$|\.\w+$)/, "<id>")
    .replace(/[0-9a-f]{8,}/gi, "<id>")
    .replace(/(?:<id>|[A-Za-z0-9])*<id>(?:<id>|[A-Za-z0-9])*/g, "<id>")
    .replace(/[\w-]{16,}/g, (word) => looksRandom(word) ? "<id>" : word)
    .replace(/^[^@]+(?:@|%40)[\w.-]+\.[a-z]{2,}$/i, "<email>")
    .replace(/\d{4,}/g, "<id>");
}

/** People write names in words. Generated ids switch between digits, capitals and small letters all the time. */
function looksRandom(word: string): boolean {
  const runs = word.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g) ?? [];
  return runs.length * 3.2 > word.length || /^[0-9A-Z]{20,}$/.test(word);
}
