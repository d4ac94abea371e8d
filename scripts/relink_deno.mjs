// Deno's install script points node_modules/.bin/deno at the binary. `deno task` runs whatever is in .bin as
// JavaScript, so every task that calls `deno` would then fail. This points it back at the package's own shim.
import { lstatSync, rmSync, symlinkSync } from "node:fs";

const LINK = "node_modules/.bin/deno";

if (lstatSync(LINK, { throwIfNoEntry: false })?.isSymbolicLink()) {
  rmSync(LINK);
  symlinkSync("../deno/bin.cjs", LINK);
}
