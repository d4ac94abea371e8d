// Which package a script belongs to, and which scripts are on the stack.

import { bundledFileAt } from "../../harness/loading/prebundled.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";

const { captureStackTrace } = Error;
const { defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect;

/** Enough to get past a stream's layers and a driver's. */
const MAX_STACK_FRAMES = 30;
/** On JSR, `/@scope/name/1.0.0/`. On other hosts, `/x/name@v1.0.0/` and the like. */
const REMOTE = /\/(@[^/]+\/[^/@]+)(?:\/\d|@)|\/([^/@]+)@/;

/** Its name. Undefined for a file that is not installed from anywhere. */
export function packageOf(script: string): string | undefined {
  if (/^https?:/.test(script)) {
    const { host, pathname } = new URL(script);
    const [, scoped, plain] = REMOTE.exec(pathname) ?? [];
    return scoped ?? plain ?? host;
  }
  return packageFileOf(withForwardSlashes(pathOfScript(script) ?? ""))?.name;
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
    return sites.filter((site) => !site.isAsync()).flatMap((site) => {
      const script = site.getFileName();
      return script ? bundledFileAt(script, site.getLineNumber() ?? 0) ?? script : [];
    });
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
