// Which package a script belongs to, and which scripts are on the stack.

import { pathOfScript } from "../../runtime/script_url.ts";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";

const { captureStackTrace } = Error;
const { defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect;

/** Enough to get past a stream's layers and a driver's. */
const MAX_STACK_FRAMES = 30;
/** Where Vite's dependency optimizer puts a package, with `_` for each `/` of its name. */
const BUNDLED = /\/\.vite(?:st)?\/(?:.*\/)?deps(?:_[^/]+)?\/([^/]+)\.js$/;
/** On JSR, `/@scope/name/1.0.0/`. On other hosts, `/x/name@v1.0.0/` and the like. */
const REMOTE = /\/(@[^/]+\/[^/@]+)(?:\/\d|@)|\/([^/@]+)@/;

export interface Package {
  name: string;
  isBundled?: boolean;
}

/** Undefined for a file that is not installed from anywhere. */
export function packageOf(script: string): Package | undefined {
  if (/^https?:/.test(script)) {
    const { host, pathname } = new URL(script);
    const [, scoped, plain] = REMOTE.exec(pathname) ?? [];
    return { name: scoped ?? plain ?? host };
  }
  const path = withForwardSlashes(pathOfScript(script) ?? "").replace(/\?.*/, "");
  const bundle = BUNDLED.exec(path)?.[1];
  if (bundle) return { name: bundle.replace(/^(@[^_]+)_/, "$1/"), isBundled: true };
  const file = packageFileOf(path);
  return file && { name: file.name };
}

/** The URL or path of each synchronous caller, innermost first. No source map or formatter has a say in them. */
export function scriptsOnStack(): string[] {
  const restore = [
    setOnError("stackTraceLimit", MAX_STACK_FRAMES),
    setOnError("prepareStackTrace", (_: unknown, sites: unknown) => sites),
  ];
  try {
    const holder: { stack?: NodeJS.CallSite[] } = {};
    captureStackTrace(holder);
    const sites = Array.isArray(holder.stack) ? holder.stack : [];
    return sites.filter((site) => !site.isAsync()).flatMap((site) => site.getFileName() || []);
  } finally {
    for (const undo of restore) undo();
  }
}

/** Calls no setter that the program has put there. Returns the way back. */
function setOnError(key: string, value: unknown): () => void {
  const before = getOwnPropertyDescriptor(Error, key);
  defineProperty(Error, key, { value, writable: true, configurable: true });
  return () => void (before ? defineProperty(Error, key, before) : deleteProperty(Error, key));
}
