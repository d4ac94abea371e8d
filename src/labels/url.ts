import { fileURLToPath } from "node:url";
import { maskIds } from "./ids.ts";
import { remembering } from "./remembering.ts";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;
const CREDENTIALS = /^((?:[a-z][\w+.-]*:)?\/\/)?[^/]*@/i;

/** A URL or a bare path, less its credentials, query, fragment and ids, and the port of a local server. */
export function labelUrl(address: string, maskFile: (path: string) => string): string {
  return labelUnlessFile(address) ?? `file:${labelFile(URL.parse(address)!, maskFile)}`;
}

const labelUnlessFile = remembering((address): string | undefined => {
  const url = URL.parse(address);
  if (!url) return maskSegments(address.replace(CREDENTIALS, "$1").replace(/[?#].*/s, ""));
  const { protocol, hostname, host, pathname } = url;
  if (protocol === "file:") return undefined;
  if (host === "") return protocol;
  return `${protocol}//${LOOPBACK.test(hostname) ? "localhost" : host}${maskSegments(pathname)}`;
});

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

/** Paths that differ are made of the same few words, and masking one takes a dozen patterns. */
const maskSegment = remembering(maskIds);
