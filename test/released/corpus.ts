// Throwaway copies of the programs in test/fixtures/released. See the README there.

import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { LIBRARIES, startMariadb, startPostgres, startRedis } from "../backend/servers.ts";
import { CliProject } from "../cli/command.ts";
import { bareProject, packWorkTree } from "../packaging/work_tree.ts";
import { NODE, vitestProject } from "../vitest/project.ts";

export const CORPUS = new URL("../fixtures/released/", import.meta.url);

function filled(project, name) {
  cpSync(new URL(name, CORPUS), project.root, { recursive: true });
  return project;
}

export const DENO_FLAGS = ["--no-check", "--unstable-kv"];

export function denoCorpus() {
  return filled(new CliProject({ "tracelock.config.ts": null }), "deno");
}

export async function vitestCorpus() {
  return filled(await vitestProject(), "vitest");
}

/** With its servers, which stop when it is disposed of. */
export async function nodeCorpus() {
  const project = filled(bareProject({ "package.json": `{ "type": "module" }` }), "node");
  mkdirSync(project.path("node_modules"));
  const link = (target, name) => symlinkSync(target, project.path(`node_modules/${name}`), "junction");
  for (const name of readdirSync(LIBRARIES)) link(join(LIBRARIES, name), name);
  link((await packWorkTree()).root, "tracelock");
  const servers = await Promise.all([startPostgres(), startMariadb(), startRedis()]);
  const [PG_URL, MYSQL_URL, REDIS_URL] = servers.map(({ url }) => url);
  return Object.assign(project, {
    tracelock: (args) =>
      project.exec(NODE, ["node_modules/tracelock/scripts/npm_command.mjs", ...args], {
        env: { PG_URL, MYSQL_URL, REDIS_URL },
      }),
    async [Symbol.asyncDispose]() {
      await Promise.all(servers.map((server) => server[Symbol.asyncDispose]()));
      project[Symbol.dispose]();
    },
  });
}

/** The edits behind report.json and bundle.zip. */
export const DENO_EDITS = [
  ["src/shop.js", "  lock(to);\n", ""],
  ["src/shop.js", "charge(total, \"tok_4242\")", "charge(total + 1, \"tok_4242\")"],
  ["src/shop.js", "yield discount(20);", "yield discount(20);\n  reserve();"],
  ["src/shop.js", "new RangeError(", "new TypeError("],
  ["src/shop.js", "quantity > 9", "quantity > 0"],
  ["src/jobs.js", "await load(\"one\");", "load(\"one\");"],
  ["src/parser.js", "  connect();\n  migrate();", "  migrate();\n  connect();"],
  ["src/parser.js", "  warm();\n}", "  preheat();\n}"],
  ["src/parser.js", "function warm()", "function preheat()"],
  ["src/parser.js", "  if (cells.length > 4) warn();\n", ""],
  ["src/parser.js", "else letter();", "else digit();"],
  ["src/effects.js", " where sku in ('tea', 'jam')", ""],
  ["src/effects.js", "one.query({ text: \"update", "other.query({ text: \"update"],
  ["src/effects.js", "    authorize();\n", ""],
  ["src/effects.js", "  await kv.get([\"users\", 1]);\n", ""],
  ["src/worker.js", "loadCodecs();\nself", "self"],
  ["src/tool.js", "  greet();\n", ""],
];
