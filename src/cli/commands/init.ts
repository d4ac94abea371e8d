import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { findRoot, relativePath, WORK_FOLDER } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { VERSION } from "../../shared/version.ts";
import { CLEAN, type Command } from "../command.ts";
import { findDenoManifest, JsonFile } from "../project/json_file.ts";
import { ownModule } from "../project/own_modules.ts";
import { findConfig, writeFile } from "../project/project.ts";
import { RUNTIME } from "../runner/runners.ts";
import { isInteractive, paint, print, Prompt } from "../terminal/output.ts";

/** Snapshots are not marked as generated, which would hide them in pull requests. */
const ATTRIBUTES = ["**/__traces__/*.trace text eol=lf"];
const EDITOR_SETTINGS = ["deno.codeLens.testArgs", "deno.testing.args"];
const EDITOR_DEFAULTS = ["--allow-all", "--no-check"];

/** A file as it should be. */
interface Edit {
  path: string;
  text: string;
}

export const init: Command = {
  summary: "Set tracelock up in this project",
  details: [
    "Writes tracelock.config.ts, and adds to deno.json, .gitignore and .gitattributes what they lack.",
    "It changes nothing that is there, so it is safe to run twice.",
  ],
  options: {
    all: { help: "Configure it to trace every test, with no traced()" },
    editor: { help: "Make \"Run test\" in VS Code trace, without asking" },
    runtime: RUNTIME,
  },
  examples: ["tracelock init --all"],

  async run(args) {
    const isDeno = args.choice("runtime", ["deno", "node"]) === "deno";
    const root = findRoot(currentRuntime(), process.cwd());
    // Node takes a `.ts` file for CommonJS unless the package says otherwise.
    const isModule = isDeno || new JsonFile(join(root, "package.json")).get("type") === "module";
    const config = findConfig(root) ?? join(root, `tracelock.config.${isModule ? "ts" : "mts"}`);
    const options = `{ ${args.has("all") ? "all: true, " : ""}failOn: "flow" }`;
    // All are worked out first, so that a file which cannot be read stops the command before it has written.
    const edits = [
      {
        path: config,
        text: textOf(config)
          || `import { setup } from "tracelock";\n\nexport default await setup(${options});\n`,
      },
      ...isDeno ? denoManifest(root) : [packageManifest(root)],
      withLines(join(root, ".gitignore"), [`${WORK_FOLDER}/`]),
      withLines(join(root, ".gitattributes"), ATTRIBUTES),
    ];
    const editor = isDeno && args.has("editor") ? [editorSettings(root, config)] : [];
    for (const edit of [...edits, ...editor]) apply(edit);
    const settings = join(root, ".vscode", "settings.json");
    if (isDeno && editor.length === 0 && !textOf(settings).includes("--preload")) {
      await offerEditorSettings(root, config);
    }

    const task = isDeno ? "deno task" : "npm run";
    print(
      "",
      ...textOf(config).includes("all: true")
        ? []
        : ["Wrap tests in traced(), or trace them all with `all: true` in the configuration."],
      `Record with \`${task} trace:update\`, commit the __traces__ folders, and check with \`${task} trace\`.`,
    );
    return CLEAN;
  },
};

function textOf(path: string): string {
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

function apply({ path, text }: Edit): void {
  const state = !existsSync(path) ? "created" : textOf(path) === text ? "kept" : "updated";
  if (state !== "kept") writeFile(path, text);
  print(`${paint(state === "kept" ? "dim" : "green", state.padEnd(7))} ${relativePath(process.cwd(), path)}`);
}

function withLines(path: string, lines: string[]): Edit {
  const text = textOf(path);
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const patternOf = (line: string): string => line.trim().split(/\s/)[0]!.replace(/^\/|\/$/g, "");
  const present = new Set(text.split("\n").map(patternOf));
  const added = lines.filter((line) => !present.has(patternOf(line))).map((line) => line + newline).join("");
  return { path, text: text + (added && /[^\n]$/.test(text) ? newline : "") + added };
}

function addMissing(file: JsonFile, section: string, values: Record<string, string>): JsonFile {
  for (const [key, value] of Object.entries(values)) {
    if (file.get(section, key) === undefined) file.set([section, key], value);
  }
  return file;
}

function denoManifest(root: string): Edit[] {
  const manifest = new JsonFile(findDenoManifest(root) ?? join(root, "deno.json"));
  const mapPath = manifest.get("importMap");
  const map = typeof mapPath === "string" && !manifest.get("imports")
    ? new JsonFile(resolve(root, mapPath))
    : manifest;
  const npm = new JsonFile(join(root, "package.json"));
  if (!npm.get("devDependencies", "tracelock") && !npm.get("dependencies", "tracelock")) {
    const home = map.get("imports", "tracelock") as string | undefined ?? ownSpecifier(dirname(map.path));
    addMissing(map, "imports", { tracelock: home });
    // A package's other exports come with its name. A checkout's must each be mapped.
    const [, folder, extension] = /^(.*)mod(\.[jt]s)$/.exec(home) ?? [];
    if (extension) {
      addMissing(map, "imports", {
        "tracelock/cli": `${folder}cli${extension}`,
        "tracelock/reporters": `${folder}reporters/mod${extension}`,
        "tracelock/rules": `${folder}src/rules/mod${extension}`,
      });
    }
  }
  addMissing(manifest, "tasks", {
    tracelock: "deno run -A tracelock/cli",
    trace: "deno run -A tracelock/cli test",
    "trace:update": "deno run -A tracelock/cli test --update",
  });
  return [...new Set([manifest, map])];
}

function packageManifest(root: string): Edit {
  return addMissing(new JsonFile(join(root, "package.json")), "scripts", {
    trace: "tracelock test --runtime node",
    "trace:update": "tracelock test --runtime node --update",
  });
}

/** How an import map in `folder` names this copy of tracelock. */
function ownSpecifier(folder: string): string {
  const url = ownModule("mod");
  if (url.startsWith("https://jsr.io/")) return `jsr:@tracelock/tracelock@^${VERSION}`;
  if (/\/node_modules\/|\/npm\/[^/]+\/tracelock\//.test(url)) return `npm:tracelock@^${VERSION}`;
  if (!url.startsWith("file:")) return url;
  const path = relativePath(folder, fileURLToPath(url));
  return isAbsolute(path) ? url : path.replace(/^(?!\.\.\/)/, "./");
}

function editorSettings(root: string, config: string): Edit {
  const file = new JsonFile(join(root, ".vscode", "settings.json"));
  for (const key of EDITOR_SETTINGS) {
    const flags = file.get(key) as string[] | undefined ?? EDITOR_DEFAULTS;
    const preload = `--preload=./${relativePath(root, config)}`;
    if (!flags.some((flag) => flag.includes("tracelock.config"))) file.set([key], [...flags, preload]);
  }
  return file;
}

async function offerEditorSettings(root: string, config: string): Promise<void> {
  if (!isInteractive()) {
    return print("", "To make \"Run test\" in VS Code trace too, run this again with --editor.");
  }
  const prompt = new Prompt();
  const answer = await prompt.choose("\nMake \"Run test\" in VS Code trace too?", ["yes", "no"], "no");
  prompt.close();
  if (answer === "yes") apply(editorSettings(root, config));
}
