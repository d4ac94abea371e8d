// Headless Chromium for the tests of reports.

import { chromium } from "playwright-core";
import { isAvailable, locateProgram } from "../e2e/system_programs.ts";

/** A test whose steps share a browser. Playwright keeps timers and pipes of its own, hence no sanitizers. */
export function browserTest(name, fn) {
  const options = { ignore: !isAvailable("chromium"), sanitizeOps: false, sanitizeResources: false };
  Deno.test(name, options, async (t) => {
    await using browser = await chromium.launch({
      executablePath: locateProgram("chromium"),
      // Playwright itself turns off the first run, updates, sync and background networking.
      args: ["--disable-gpu", "--disable-quic"],
    });
    await fn(t, browser);
  });
}
