// Takes out of recorded details whatever differs between runs and machines.

import { ISO_TIME, maskIds, percentDecoded } from "../labels/ids.ts";
import { isWindowsPath, withForwardSlashes } from "../shared/paths.ts";

/** The folders whose names differ from one machine to the next, with forward slashes. */
export interface Places {
  root: string;
  temp: readonly string[];
  home: string | undefined;
  /** Paths given to `mkdtemp`, which appends six random characters. */
  tempPrefixes: Set<string>;
}

export const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi;
const HTTP_TIME = /\b\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT/g;
const EPOCH_TIME = /\b(?:1[5-9]|20)\d{8}(?:\d{3})?\b/g;
const LOOPBACK_PORT = /(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\]):\d+/g;
const FILE_URL = /file:\/\/\/[^\s"']*/g;
const URL_CREDENTIALS = /(:\/\/)[^/\s@]+@/g;
const URL_QUERY_VALUE = /([?&][\w.[\]-]+=)[^&#\s]+/g;
const AUTHORIZATION = /\b(Bearer|Basic) [\w.~+/=-]{6,}/g;

/** Masks ids, times, ports, credentials and this machine's folders in free text. */
export function maskText(text: string, places: Places): string {
  return maskTimesAndUuids(maskFolders(text.replace(FILE_URL, spellAsPath), places))
    .replace(LOOPBACK_PORT, "$1:<port>")
    .replace(URL_CREDENTIALS, "$1")
    .replace(URL_QUERY_VALUE, "$1<redacted>")
    .replace(AUTHORIZATION, "$1 <redacted>");
}

/** So that the folders in a file URL are found, and it reads the same on every system. */
function spellAsPath(url: string): string {
  return percentDecoded(url).replace(/^file:\/\/\/(?=\w:)/, "file://");
}

function maskTimesAndUuids(text: string): string {
  return text.replace(UUID, "<uuid>")
    .replace(ISO_TIME, "<timestamp>")
    .replace(HTTP_TIME, "<timestamp>")
    .replace(EPOCH_TIME, "<timestamp>");
}

function maskFolders(text: string, { root, temp, home, tempPrefixes }: Places): string {
  if (!/[\\/]/.test(text)) return text;
  for (const prefix of tempPrefixes) {
    text = text.replace(new RegExp(`(${pathPattern(prefix)})\\w{6}`, "g"), "$1<id>");
  }
  text = replaceFolder(text, root, "", "<root>");
  // What lies directly in the temp folder has a random name.
  for (const folder of temp) text = replaceFolder(text, folder, "(?:[\\\\/][^\\\\/\\s\"']+)?", "<tmp>");
  return home ? replaceFolder(text, home, "", "~") : text;
}

function replaceFolder(text: string, folder: string, tail: string, mask: string): string {
  if (!/[^/:]$/.test(folder)) return text;
  const pattern = new RegExp(
    `(?<![\\w.>-])${pathPattern(folder)}(?![\\w.-])${tail}(\\S*)`,
    isWindowsPath(folder) ? "gi" : "g",
  );
  return text.replace(pattern, (_, rest: string) => mask + rest.replaceAll("\\", "/"));
}

function pathPattern(path: string): string {
  return path.replace(/[$()*+.?[\]^{|}]/g, "\\$&").replaceAll("/", "[\\\\/]");
}

/** An absolute path, from the project root where that is possible. */
export function maskPath(absolute: string, places: Places, maskSegment: typeof maskIds = maskIds): string {
  return maskFolders(withForwardSlashes(absolute), places).replace(/^<root>\/?/, "").split("/").map((
    segment,
  ) => maskSegment(segment))
    .join("/") || ".";
}
