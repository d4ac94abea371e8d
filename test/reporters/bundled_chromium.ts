// The Chromium that comes from npm, for a machine with no browser. It runs on Linux x64.

import { createReadStream, createWriteStream, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { pipeline } from "node:stream/promises";
import { createBrotliDecompress } from "node:zlib";
import { locateLibraries } from "../../scripts/libraries/locate.mjs";

/** Playwright's launch options for it. The package's own unpacking is for Lambda, and has fixed paths in /tmp. */
export async function bundledChromium() {
  const libraries = locateLibraries();
  const folder = join(libraries, ".cache", "chromium");
  mkdirSync(folder, { recursive: true });
  // Test files run in parallel, and none may start a browser that another is still unpacking.
  using lock = await Deno.open(join(folder, "lock"), { create: true, write: true });
  await lock.lock(true);
  const fontSettings = join(folder, "settings.conf");
  if (!existsSync(fontSettings)) {
    await unpack(libraries, folder);
    // Written last, so that it also marks the folder as whole.
    writeFileSync(
      fontSettings,
      `<fontconfig><dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir></fontconfig>`,
    );
  }
  return {
    executablePath: join(folder, "chromium"),
    env: {
      ...process.env,
      LD_LIBRARY_PATH: join(folder, "lib"),
      FONTCONFIG_FILE: fontSettings,
      XDG_CACHE_HOME: folder,
    },
  };
}

async function unpack(libraries, folder) {
  const { extract } = createRequire(libraries)("tar-fs");
  const inflate = (name, target) =>
    pipeline(
      createReadStream(join(libraries, "@sparticuz/chromium/bin", name)),
      createBrotliDecompress(),
      target,
    );
  await inflate("chromium.br", createWriteStream(join(folder, "chromium"), { mode: 0o755 }));
  for (const name of ["al2023", "fonts", "swiftshader"]) await inflate(`${name}.tar.br`, extract(folder));
}
