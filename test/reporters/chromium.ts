// Headless Chromium for the tests of reports, found on this machine or else installed.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { REPO } from "../e2e/project.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome.exe"];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
const REMEDY = "Install Chromium or Chrome, then put it on the PATH or set CHROME_PATH to it.";

function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function install() {
  if (process.getuid?.() !== 0 || !onPath(["apt-get"])) {
    throw new Error(`Cannot find Chromium, and only root can install it with apt-get. ${REMEDY}`);
  }
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  for (const job of [["update"], ["install", "--yes", "--no-install-recommends", "chromium"]]) {
    const { status, stderr } = spawnSync("apt-get", ["-qq", "-o", "DPkg::Lock::Timeout=300", ...job], {
      env,
    });
    if (status !== 0) {
      throw new Error(`Cannot install Chromium: apt-get ${job[0]} failed.\n${stderr}\n${REMEDY}`);
    }
  }
  return onPath(["chromium"]);
}

async function executable() {
  const { CHROME_PATH } = process.env;
  if (CHROME_PATH) {
    if (!existsSync(CHROME_PATH)) {
      throw new Error(`CHROME_PATH is ${CHROME_PATH}, which is not there. ${REMEDY}`);
    }
    return CHROME_PATH;
  }
  // Test files run in parallel, and none may start a browser that another is still installing.
  const cache = join(REPO, "node_modules", ".cache");
  mkdirSync(cache, { recursive: true });
  using lock = await Deno.open(join(cache, "chromium.lock"), { create: true, write: true });
  await lock.lock(true);
  return onPath(NAMES) ?? [MAC_CHROME].find(existsSync) ?? install();
}

export async function launch() {
  return await chromium.launch({
    executablePath: await executable(),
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
