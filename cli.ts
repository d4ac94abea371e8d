/**
 * The `tracelock` command. Importing this module runs it.
 *
 * ```sh
 * deno run -A tracelock/cli --help
 * ```
 *
 * @module
 */

import process from "node:process";
import { main } from "./src/cli/main.ts";

// Not left to the event loop, which a configuration may keep busy with a connection that it opened.
process.exit(await main(process.argv.slice(2)));
