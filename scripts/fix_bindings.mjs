// On Node, `syncBuiltinESMExports()` hands a test's stub of `path.join` to all that import it by name. So the package
// takes such functions from a module that read them once, as tracelock loaded. Deno's imports never change.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";

const BUILT_INS = ["path", "url"];

export function fixBindings(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".js"))
    .map((name) => name.replaceAll("\\", "/"));
  for (const builtIn of BUILT_INS) {
    const fixed = `src/shared/fixed_${builtIn}.js`;
    const imports = new RegExp(`^(import \\{([^}]*)\\} from )"node:${builtIn}"`, "gm");
    const names = new Set();
    for (const file of files) {
      const source = readFileSync(`${folder}/${file}`, "utf8").replace(imports, (_, head, list) => {
        for (const [, name] of list.matchAll(/(?:^|,)\s*(\w+)/g)) names.add(name);
        return `${head}"./${posix.relative(posix.dirname(file), fixed)}"`;
      });
      writeFileSync(`${folder}/${file}`, source);
    }
    const source = `import builtIn from "node:${builtIn}";\nexport const { ${
      [...names].sort()
    } } = builtIn;\n`;
    writeFileSync(`${folder}/${fixed}`, source);
  }
}
