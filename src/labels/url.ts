import { fileURLToPath } from "node:url";
import { upsert } from "../shared/upsert.ts";
import { maskIds } from "./ids.ts";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;
const CREDENTIALS = /^((?:[a-z][\w+.-]*:)?\/\/)?[^/]*@/i;

/** A URL or a bare path, less its credentials, query, fragment and ids, and the port of a local server. */
export function labelUrl(address: string, maskFile: (path: string) => string): string {
  const url = URL.parse(address);
  if (!url) return maskSegments(address.replace(CREDENTIALS, "$1").replace(/[?#].*/s, ""));
  const { protocol, hostname, host, pathname } = url;
  if (protocol === "file:") return `file:${labelFile(url, maskFile)}`;
  if (host === "") return protocol;
  return `${protocol}//${LOOPBACK.test(hostname) ? "localhost" : host}${maskSegments(pathname)}`;
}

function labelFile(url: URL, maskFile: (path: string) => string): string {
  let path: string;
  try {
    path = fileURLToPath(url);
  } catch {
    // It names no file on this system. The error is for the real call to throw.
    return maskSegments(url.pathname);
  }
  return maskFile(path);
}

function maskSegments(path: string): string {
  return path.split("/").map(maskSegment).join("/");
}

const CACHED_SEGMENTS = 500;
/** A program's paths are made of the same few words, and masking one takes a dozen patterns. */
const recent = new Map<string, string>();

function maskSegment(segment: string): string {
  if (recent.size >= CACHED_SEGMENTS) recent.clear();
  return upsert(recent, segment, () => maskIds(segment));
}
