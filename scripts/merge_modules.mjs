// Each test file has an isolate of its own, which loads tracelock anew and pays by the module. So modules that load
// together are merged into one file. Each stays at its path as a list of exports, for those that are not merged.
import { readFileSync } from "node:fs";
import { dirname, posix, relative, resolve } from "node:path";
import { build } from "rolldown";
import { parseAst } from "rolldown/parseAst";

/** Each file holds all that its module imports, less what is in a base, or is needed by two of the others. */
const MERGED = {
  entry: "mod.js",
  session: "src/harness/life/start.js",
  machinery: "src/harness/machinery/machinery.js",
  sql: "src/labels/sql.js",
  parser: "src/instrument/instrument.js",
  drift: "src/harness/life/drift.js",
};

/** These have loaded, in this order, before any of the others. */
const BASES = ["entry", "session"];

/** As deep as src/shared/own_files.ts. */
const MERGED_FOLDER = "src/merged";

export async function mergeModules(folder) {
  const homes = homesOf(folder);
  const fromTop = (path) => relative(folder, path).replaceAll("\\", "/");
  await build({
    input: Object.fromEntries([...homes.keys()].map((path) => [fromTop(path).replace(/\.js$/, ""), path])),
    plugins: [{
      name: "leave-the-rest",
      resolveId(specifier, importer) {
        if (!importer) return;
        if (!specifier.startsWith(".")) return { id: specifier, external: true };
        const path = resolve(dirname(importer), specifier);
        return homes.has(path) ? path : { id: posix.relative(MERGED_FOLDER, fromTop(path)), external: true };
      },
    }],
    makeAbsoluteExternalsRelative: false,
    preserveEntrySignatures: "allow-extension",
    treeshake: false,
    output: {
      dir: folder,
      chunkFileNames: `${MERGED_FOLDER}/[name].js`,
      comments: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: Object.keys(MERGED).map((name) => ({
          name,
          test: (path) => (homes.get(path) ?? BASES[0]) === name,
        })),
      },
    },
  });
}

/** By the path of a module, the name of the file that it goes into. */
function homesOf(folder) {
  const claims = Object.entries(MERGED)
    .flatMap(([name, root]) => [...importedBy(resolve(folder, root))].map((path) => ({ name, path })));
  const homes = new Map();
  for (const { name, path } of claims) {
    const isSole = claims.filter((claim) => claim.path === path).length === 1;
    if (!homes.has(path) && (isSole || BASES.includes(name))) homes.set(path, name);
  }
  return homes;
}

/** A module, and those of ours that load with it. */
function importedBy(root) {
  const paths = new Set([root]);
  for (const path of paths) {
    for (const { source } of parseAst(readFileSync(path, "utf8")).body) {
      if (source?.value.startsWith(".")) paths.add(resolve(dirname(path), source.value));
    }
  }
  return paths;
}
