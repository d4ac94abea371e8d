import { pathToFileURL } from "node:url";
import { nameOfModule } from "../../harness/loading/generated_names.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { candidatesFor } from "./entry_file.ts";

/** A module of the project's that a side is to run. */
export interface Script {
  url: string;
  /** From the project root. */
  file: string;
  /** A test has written it, under a name that varies. */
  isGenerated: boolean;
  /** It was named by its folder, or with no extension. */
  isResolved?: boolean;
}

/** The script that Node finds for a path which is no file. */
export function resolveScript(machinery: Machinery, path: string): Script | undefined {
  const { runtime } = machinery.settings;
  const file = isFile(runtime, path)
    ? undefined
    : candidatesFor(runtime, path).find((file) => isFile(runtime, file));
  const script = file === undefined ? undefined : scriptAt(machinery, file);
  return script && { ...script, isResolved: true };
}

/** Undefined if there is no such file, or it is none of the project's. */
export function scriptAt({ settings: { runtime }, loader }: Machinery, path: string): Script | undefined {
  const { files } = runtime;
  if (!isFile(runtime, path)) return undefined;
  const real = files.realPath(path);
  const module = loader.filter.classify(real);
  if (!module || module.role === "library") return undefined;
  const file = nameOfModule(files, loader.places, real, module.file);
  return { url: pathToFileURL(real).href, file, isGenerated: file !== module.file };
}

function isFile(runtime: Runtime, path: string): boolean {
  return runtime.may("read", path) && !!runtime.files.stat(path) && runtime.files.list(path).length === 0;
}
