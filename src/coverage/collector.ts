import type { Profiler } from "node:inspector";
import { dirname, posix, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { ProbedModule } from "../instrument/table.ts";
import type { FileCoverage } from "../report/report.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import { ScriptCounts } from "./counts.ts";
import { mergeCoverage } from "./merge.ts";
import { moduleCoverage } from "./module_coverage.ts";

/** Turns V8's readings of the code with probes into the coverage of the code that the user wrote. */
export class CoverageCollector {
  /** By absolute path. */
  readonly #scripts = new Map<string, ScriptCounts>();

  /** Takes one reading of counted block coverage. Each holds what ran since the one before. */
  add(reading: Profiler.ScriptCoverage[]): void {
    for (const { url, functions } of reading) {
      const path = pathOfScript(url);
      if (path !== undefined) this.#countsOf(path).add(functions);
    }
  }

  /** The coverage of the project's traced modules. Tests, their helpers and packages are left out. */
  finish(modules: ProbedModule[]): FileCoverage[] {
    const own = modules.filter(({ role, file }) => role === "traced" && !file.startsWith("npm:"));
    return mergeCoverage(
      own.flatMap((module) =>
        moduleCoverage(module.code, this.#countsOf(module.path), module.file).flatMap((coverage) => {
          const file = fileOfSource(coverage.file, module);
          return file !== undefined && coverage.lines.length > 0 ? { ...coverage, file } : [];
        })
      ),
    );
  }

  #countsOf(path: string): ScriptCounts {
    const counts = this.#scripts.get(path) ?? new ScriptCounts();
    this.#scripts.set(path, counts);
    return counts;
  }
}

/** A source from the project root. It is the module itself, unless that was built from other files. */
function fileOfSource(source: string, { file, path }: ProbedModule): string | undefined {
  const sourcePath = pathOfScript(new URL(source, pathToFileURL(path)).href);
  return sourcePath
    && posix.join(posix.dirname(file), withForwardSlashes(relative(dirname(path), sourcePath)));
}
