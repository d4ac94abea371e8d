import { pathToFileURL } from "node:url";
import { nameOfModule } from "../../harness/loading/generated_names.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";

/** A module of the project's that a side is to run. */
export interface Script {
  url: string;
  /** From the project root. */
  file: string;
  /** A test has written it, under a name that varies. */
  isGenerated: boolean;
}

/** Undefined if there is no such file, or it is none of the project's. */
export function scriptAt({ settings: { runtime }, loader }: Machinery, path: string): Script | undefined {
  const { files } = runtime;
  if (!runtime.may("read", path) || !files.stat(path) || files.list(path).length > 0) return undefined;
  const real = files.realPath(path);
  const module = loader.filter.classify(real);
  if (!module || module.role === "library") return undefined;
  const file = nameOfModule(files, loader.places, real, module.file);
  return { url: pathToFileURL(real).href, file, isGenerated: file !== module.file };
}
