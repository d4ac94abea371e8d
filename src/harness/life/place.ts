import { dirname } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";
import { DOC_SAMPLE, pathOfScript } from "../../runtime/script_url.ts";
import { snapshotOf } from "../../snapshot/place.ts";
import { baselineOf, type Environment } from "../options/environment.ts";
import { findRoot, relativePath } from "../project.ts";

/** Where the test file that this process runs is, and its snapshot. */
export interface Place {
  root: string;
  /** From the root. */
  file: string;
  path: string;
  /** The script is a sample in that file's documentation. */
  isSample: boolean;
  snapshot: { folder: string; file: string };
}

export function findPlace(runtime: Runtime, { run }: Environment): Place {
  const path = pathOfScript(runtime.entry().replace(DOC_SAMPLE, "")) ?? runtime.cwd();
  const { root = findRoot(runtime, dirname(path)), baseline } = run?.side ?? {};
  const file = relativePath(root, path);
  return {
    root,
    file,
    path,
    isSample: DOC_SAMPLE.test(runtime.entry()),
    snapshot: baseline
      ? { folder: baseline, file: baselineOf(file) }
      : { folder: root, file: snapshotOf(file) },
  };
}
