import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { sequenceDiagram, traceToJson } from "../../../reporters/mod.ts";
import { unpackEntry } from "../../harness/life/file_report.ts";
import { WORK_FOLDER } from "../../harness/project.ts";
import type { Trace } from "../../reduce/trace.ts";
import { VALUE_FLAGS } from "../../runtime/value_flags.ts";
import { TracelockError } from "../../shared/error.ts";
import { ownModule } from "../../shared/own_files.ts";
import { counted, withoutCommands } from "../../shared/terminal.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Project, writeFile } from "../project/project.ts";
import { runChild } from "../runner/child.ts";
import { chooseScriptRunner, RUNTIME } from "../runner/runners.ts";
import { inTempFolder } from "../runner/temp_folder.ts";
import type { ScriptReport, ScriptRequest } from "../script/script_preload.ts";
import { type Arguments, beforeTerminator, flagsIn } from "../terminal/arguments.ts";
import { treeLines } from "../terminal/drawing.ts";
import { note, printAll, printWarning } from "../terminal/output.ts";

const TIMELINE_FILE = "tracelock-timeline.json";

const FORMATS = {
  tree: (trace: Trace) => treeLines({ ...trace, options: {} }),
  mermaid: (trace: Trace) => [sequenceDiagram(trace).trimEnd()],
  json: (trace: Trace) => [withoutCommands(JSON.stringify(traceToJson(trace), undefined, 2), "json")],
};

export const run: Command = {
  summary: "Run a script, and print its call tree",
  operands: "[flags for deno run] <script> [its arguments]",
  details: [
    "For learning unfamiliar code. No snapshot is read or written. Stop a server with Ctrl-C to see",
    "what it did. Unless a flag or deno.json states its permissions, the script runs with -A.",
  ],
  options: {
    format: {
      value: "FORMAT",
      help: "tree (the default), mermaid, json, or chrome: a timed trace for Perfetto",
    },
    output: { short: "o", value: "PATH", help: `Write to a file (for chrome, ${TIMELINE_FILE} by default)` },
    depth: { value: "LEVELS", help: "Keep only so many levels of calls" },
    ignore: { value: "NAME", help: "Leave a function out, with * for any text; can be repeated" },
    values: { help: "Show arguments and results" },
    runtime: RUNTIME,
  },
  passesOn: "script",
  valueFlags: (runtime) => VALUE_FLAGS[runtime === "node" ? "node" : "deno"],
  examples: [
    "tracelock run --depth 3 main.ts --port 8080",
    "tracelock run --format chrome -o build.json build.ts",
  ],

  async run(args) {
    const format = args.choice("format", ["tree", "mermaid", "json", "chrome"]);
    const [name] = args.script;
    if (!name) throw args.misuse("Name a script.");
    const script = name.startsWith("file:") ? fileURLToPath(name) : resolve(name);
    if (!existsSync(script)) {
      const isElsewhere = /^(?:-$|\w{2,}:)/.test(name);
      throw args.misuse(
        isElsewhere ? `Cannot trace "${name}": only a file can be traced.` : `There is no file "${name}".`,
      );
    }
    const project = await Project.open(dirname(script));
    const output = args.text("output") ?? (format === "chrome" ? TIMELINE_FILE : undefined);
    const isDocument = format !== "tree" && !output;

    return inTempFolder(async (folder) => {
      const request: ScriptRequest = {
        root: project.root,
        script,
        configFile: project.configFile,
        options: optionsOf(args),
        reportFile: join(folder, "report.json"),
        timelineFile: format === "chrome" ? join(folder, "timeline.json") : undefined,
      };
      const runner = chooseScriptRunner(args);
      const access = { folders: [folder, project.path(WORK_FOLDER)] };
      const { code, isInterrupted } = await runChild({
        program: runner.program,
        args: [
          ...runner.scriptLead(writePreload(folder, request), args.rest, access, script),
          ...ownImportMap(folder, args.rest),
          ...beforeTerminator(args.rest),
          ...args.script,
        ],
        output: isDocument ? "stderr" : "through",
      });
      const { entry, dropped, problem }: ScriptReport = existsSync(request.reportFile)
        ? JSON.parse(readFileSync(request.reportFile, "utf8"))
        : { problem: "it did not start, or was killed." };
      if (problem) throw new TracelockError(`Cannot trace ${name}: ${problem}`);

      if (format === "chrome") {
        writeFile(resolve(output!), readFileSync(request.timelineFile!));
        note(`Wrote ${output}. Open it at https://ui.perfetto.dev.`);
        if (dropped) {
          printWarning(
            `It lacks the last ${counted(dropped, "call")}. Use --depth or --ignore to make room.`,
          );
        }
      } else {
        const lines = FORMATS[format](project.traceOf(name, unpackEntry(entry!)));
        if (output) writeFile(resolve(output), stripVTControlCharacters(`${[...lines].join("\n")}\n`));
        else await printAll(lines);
      }
      return isInterrupted ? code : code === 0 ? CLEAN : FAILED;
    });
  },
};

function optionsOf(args: Arguments): ScriptRequest["options"] {
  const depth = args.count("depth", 1);
  return {
    branches: false,
    ...depth && { depth },
    ...args.has("values") && { values: true },
    ignore: args.list("ignore"),
  };
}

/** Under `--no-config`, the configuration must still find tracelock. */
function ownImportMap(folder: string, denoArgs: string[]): string[] {
  const names = flagsIn(denoArgs).map(({ name }) => name);
  if (!names.includes("no-config") || names.includes("import-map")) return [];
  const path = join(folder, "imports.json");
  const imports = {
    tracelock: ownModule("mod"),
    "tracelock/reporters": ownModule("reporters/mod"),
    "tracelock/rules": ownModule("src/rules/mod"),
  };
  writeFile(path, JSON.stringify({ imports }));
  return [`--import-map=${path}`];
}

function writePreload(folder: string, request: ScriptRequest): string {
  const path = join(folder, "preload.mjs");
  const config = request.configFile
    ? `import("${pathToFileURL(request.configFile).href}")`
    : "({ default: {} })";
  writeFile(
    path,
    `import { traceScript } from "${ownModule("src/cli/script/script_preload")}";
await traceScript(${JSON.stringify(request)}, async () => ${config});
`,
  );
  return path;
}
