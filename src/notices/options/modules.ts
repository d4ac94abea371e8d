// The entries of `include`, `libraries` and `adapters` that setup() lets pass, although no module can match them.

import { join } from "node:path";
import { installedFolder } from "../../harness/loading/from_config.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import { readText, relativePath } from "../../harness/project.ts";
import { packageFileOf, splitSpecifier } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import type { UnmatchedOption } from "../finding.ts";

const DEPENDENCIES = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];
const CORRECT = "Correct it or remove it";

export function findUnmatchedModules(machinery: Machinery): UnmatchedOption[] {
  const { libraries = [], adapters = [] } = machinery.settings.config;
  const { packages, unmatched = [] } = machinery.loader.filter.settings;
  const adapted = adapters.flatMap(({ module }) => module ?? [])
    .filter((module) => typeof module === "string").filter((module) => !/^(?:\.|node:)/.test(module));
  return [
    ...unmatched.map((glob) =>
      finding("include", glob, "matches no file", "Globs start from the project root")
    ),
    ...packages.flatMap((name) => checkPackage(machinery, "include", name) ?? []),
    ...libraries.flatMap((entry) => checkPackage(machinery, "libraries", entry) ?? []),
    ...adapted.flatMap((entry) => checkPackage(machinery, "adapters", entry) ?? []),
  ];
}

/** The adapters' patterns that no module of this test file has matched. One of another file still may. */
export function findUnmatchedPatterns({ settings: { config }, adapters }: Machinery): UnmatchedOption[] {
  // It may be for a module that only a worker or a child loads.
  if (config.follow?.length) return [];
  return (config.adapters ?? []).flatMap(({ module }) => module ?? [])
    .filter((module) =>
      module instanceof RegExp && !adapters.matched.values().some((all) => all.includes(module))
    )
    .map((pattern) => finding("adapters", `${pattern}`, "matches the URL of no module that the tests load"));
}

function checkPackage(machinery: Machinery, option: string, entry: string): UnmatchedOption | undefined {
  const { runtime, root } = machinery.settings;
  const { name } = splitSpecifier(entry);
  const installed = installedFolder(runtime, root, name);
  if (!installed) {
    if (isListedAsNpm(machinery, name)) return undefined;
    const advice = option === "adapters"
      ? "A module from JSR or a URL takes a pattern for its URL, such as `/@db\\/redis\\/.*\\/mod\\.ts$/`"
      : "A package from JSR or a URL cannot be traced, but takes `spy` or an adapter";
    return finding(option, entry, "is no npm package", advice);
  }
  // A workspace's package is installed as a link, and its modules load from the folder that the link leads to.
  const folder = withForwardSlashes(runtime.files.realPath(installed));
  if (packageFileOf(`${folder}/index.js`)) return undefined;
  if (option === "include" && machinery.loader.filter.classify(`${folder}/index.js`)?.role === "traced") {
    return undefined;
  }
  const path = relativePath(root, folder);
  const advice = option === "adapters"
    ? `Name its file by a pattern for its URL, or by a path from the project root that starts with \`./\``
    : `Put \`${JSON.stringify(path)}\` in \`include\` instead`;
  return finding(option, entry, `is a link to \`${path}\`, and no installed package`, advice);
}

/** Deno keeps such a package in a cache of its own. */
export function isListedAsNpm({ settings: { runtime, root } }: Machinery, name: string): boolean {
  const textOf = (file: string): string => readText(runtime, join(root, file));
  const keysIn = (file: string, sections: string[]): string[] => {
    try {
      const json = JSON.parse(textOf(file));
      return sections.flatMap((section) => Object.keys(json[section] ?? {}));
    } catch {
      return [];
    }
  };
  const imports = ["deno.json", "deno.jsonc", "deno.lock"].map(textOf).join();
  return [`npm:${name}@`, `npm:${name}"`, `npm:${name}/`].some((mention) => imports.includes(mention))
    || keysIn("package.json", DEPENDENCIES).includes(name)
    || keysIn("deno.lock", ["npm"]).some((key) => key.startsWith(`${name}@`));
}

function finding(option: string, entry: string, problem: string, advice = CORRECT): UnmatchedOption {
  return {
    type: "unmatched-option",
    subject: `${option}:${entry}`,
    summary: `The option \`${option}\` has \`${entry}\`, which ${problem}.`,
    advice,
  };
}
