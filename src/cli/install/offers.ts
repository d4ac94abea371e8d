// Changes to what the user wrote, which `init` makes only if they agree.

import { join } from "node:path";
import { relativePath } from "../../harness/project.ts";
import { JsonFile } from "../project/json_file.ts";
import type { Plan } from "./plan.ts";

export interface Offer {
  /** The option that says yes. */
  flag: string;
  /** Completes "To …" and, with a capital, makes the question. */
  purpose: string;
  /** Lines that show the change. */
  preview: string[];
  accept(): void;
}

const EDITOR_SETTINGS = ["deno.codeLens.testArgs", "deno.testing.args"];
const EDITOR_DEFAULTS = ["--allow-all", "--no-check"];

/** Up to where the preload goes. Coverage and tracing do not mix in a runner's own run. */
const DENO_TEST = /(?<![\w-])deno(?: +-[\w-]+)* +test(?![\w:-])(?![^&|;]*--coverage)/g;
const NODE_TEST = /(?<![\w-])node(?=(?: [^&|;]*)? --test(?![\w-]))(?![^&|;]*-coverage)/g;
/** What lets the preload look, or leaves that to deno.json. */
const PERMISSIONS = [/ -\w*[APR]| --allow-read/, / -\w*[APE]| --allow-env/, / -\w*[APS]| --allow-sys/];

/** @param config An absolute path. */
export function editorOffer(plan: Plan, config: string, isWanted: boolean): Offer | undefined {
  const path = join(plan.root, ".vscode", "settings.json");
  const lacking = (file: JsonFile | undefined): string[] =>
    EDITOR_SETTINGS.filter((key) => !`${file?.get(key)}`.includes("tracelock.config"));
  if (!isWanted && lacking(JsonFile.lenient(path)).length === 0) return undefined;
  return {
    flag: "editor",
    purpose: "make \"Run test\" in VS Code trace too",
    preview: [],
    accept(): void {
      const file = plan.json(path);
      for (const key of lacking(file)) {
        const preload = `--preload=./${relativePath(plan.root, config)}`;
        for (const flag of [...file.get(key) ? [] : EDITOR_DEFAULTS, preload]) file.push([key], flag);
      }
    },
  };
}

export function testTaskOffer(
  plan: Plan,
  config: string,
  isWanted: boolean,
  isDeno: boolean,
): Offer | undefined {
  const places: [JsonFile, string[]][] = [[plan.npmManifest, ["scripts", "test"]]];
  if (isDeno) {
    places.unshift([plan.denoManifest, ["tasks", "test"]], [plan.denoManifest, ["tasks", "test", "command"]]);
  }
  const [file, keys = []] = places.find(([file, keys]) => typeof file.get(...keys) === "string") ?? [];
  const before = file?.get(...keys) as string | undefined ?? "";
  if (/tracelock/.test(before)) return undefined;

  const flag = `${isDeno ? "--preload" : "--import"} ./${relativePath(plan.root, config)}`;
  const edit = (command: string): string => command.replace(isDeno ? DENO_TEST : NODE_TEST, `$& ${flag}`);
  if (!file || edit(before) === before || /\bcd /.test(before)) {
    const reason = file
      ? `it has no \`${isDeno ? "deno test" : "node --test"}\` that runs in this folder and without coverage`
      : "there is none";
    if (isWanted) plan.warnings.push(`Cannot add \`${flag}\` to the test task: ${reason}.`);
    return undefined;
  }
  return {
    flag: "test-task",
    purpose: "make the test task trace too",
    preview: [`- ${before}`, `+ ${edit(before)}`],
    accept(): void {
      file.rewrite(keys, edit);
      if (!isDeno || /--allow-all|--permission-set/.test(before)) return;
      if (PERMISSIONS.every((pattern) => pattern.test(before))) return;
      plan.warnings.push("The test task can trace only with -RES. Its permissions are yours to widen.");
    },
  };
}
