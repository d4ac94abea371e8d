// Headless Chromium for the tests of reports, found on this machine or else taken from npm.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { bundledChromium } from "./bundled_chromium.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome.exe"];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
const REMEDY = "Install Chromium or Chrome, then put it on the PATH or set CHROME_PATH to it.";

function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

async function findBrowser() {
  const { CHROME_PATH } = process.env;
  if (CHROME_PATH) {
    if (!existsSync(CHROME_PATH)) {
      throw new Error(`CHROME_PATH is ${CHROME_PATH}, which is not there. ${REMEDY}`);
    }
    return { executablePath: CHROME_PATH };
  }
  const executablePath = onPath(NAMES) ?? [MAC_CHROME].find(existsSync);
  if (executablePath) return { executablePath };
  if (process.platform === "linux" && process.arch === "x64") return await bundledChromium();
  throw new Error(`Cannot find Chromium, and the one from npm is for Linux x64. ${REMEDY}`);
}

export async function launch() {
  return await chromium.launch({
    ...await findBrowser(),
    // Playwright itself turns off the first run, updates, sync and background networking.
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** A test whose steps share a browser. Playwright keeps timers and pipes of its own, hence no sanitizers. */
export function browserTest(name, fn) {
  Deno.test(name, { sanitizeOps: false, sanitizeResources: false }, async (t) => {
    await using browser = await launch();
    await fn(t, browser);
  });
}
