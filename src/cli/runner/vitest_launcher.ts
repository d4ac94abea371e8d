// Vitest's command line cannot add a plugin, and a project need not have ours, nor the base of a comparison. So Vitest
// is started through its API.

import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { TracelockError } from "../../shared/error.ts";
import { ownModule } from "../../shared/own_files.ts";

/** As Node exits on a flag that it does not know. */
export const BAD_OPTION = 9;

/** The text of a module that runs as `vitest run` does. */
export function vitestLauncher(): string {
  const vitest = resolve("vitest/node");
  if (!vitest) {
    throw new TracelockError("Cannot find vitest in node_modules. Install it, or pick another --runtime.");
  }
  const own = ownModule("src/vitest/mod");
  // The copy that the tests' own `traced` comes from.
  const plugin = resolve("tracelock/vitest") ?? (/^file:.*\.js$/.test(own) ? own : undefined);
  if (!plugin) {
    throw new TracelockError(
      "Vitest needs tracelock as an npm package. Install it as docs/install.md shows.",
    );
  }
  return `import * as vitest from ${JSON.stringify(vitest)};
import { tracelock } from ${JSON.stringify(plugin)};
await (${launch})(vitest, tracelock(), process.argv.slice(2), ${BAD_OPTION});
`;
}

function resolve(specifier: string): string | undefined {
  try {
    return pathToFileURL(createRequire(join(process.cwd(), "/")).resolve(specifier)).href;
  } catch {
    return undefined;
  }
}

interface VitestApi {
  parseCLI(words: string[]): { filter: string[]; options: Record<string, unknown> };
  startVitest(...args: unknown[]): Promise<{ exit(): Promise<void> }>;
}

/** Runs in the launcher, so it can use nothing else of this module. */
async function launch(
  api: VitestApi,
  plugin: { api: object },
  given: string[],
  badOption: number,
): Promise<void> {
  const related = given.find((word) => word.startsWith("--tracelock-related="));
  const words = given.filter((word) => word !== related);
  const { log, info } = console;
  let help = "";
  // `parseCLI` takes any flag, where the command line refuses one that it does not know.
  console.log = console.info = (text) => help += `${text}\n`;
  api.parseCLI(["vitest", "run", "--help"]);
  Object.assign(console, { log, info });
  const plain = (name: string): string => name.replace(/^--no-|-/g, "").toLowerCase();
  const known = help.match(/(?<= )--[\w-]+/g)?.map(plain);
  const isUnknown = (word: string): boolean =>
    word.startsWith("--") && !known?.includes(plain(word.split(/[.=]/)[0]!));
  if (known && words.filter((word) => word !== "--").some(isUnknown)) globalThis.process.exit(badOption);

  const { filter, options: { exclude, ...options } } = api.parseCLI(["vitest", "run", ...words]);
  if (exclude) options.cliExclude = [exclude].flat();
  if (related) {
    const { readFileSync } = globalThis.process.getBuiltinModule("node:fs");
    options.related = JSON.parse(readFileSync(related.slice(related.indexOf("=") + 1), "utf8"));
    options.changed = false;
  }
  if (filter.some((path) => path.includes(":"))) options.includeTaskLocation ??= true;
  Object.assign(plugin.api, { isFallback: true });
  // For a tracelock.config.ts that Vitest's configuration imports.
  Reflect.set(globalThis, Symbol.for("tracelock.readConfigOnly"), true);
  await (await api.startVitest("test", filter, options, { plugins: [plugin] })).exit();
}
