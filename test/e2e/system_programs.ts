// The servers and the browser that some tests need from the system.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { findProgram } from "../../src/cli/runner/programs.ts";

const BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

const PROGRAMS = {
  postgres: {
    find: () => findProgram("postgres") ?? findProgram("postgres", debianPostgresFolders()),
    absence: "postgres is not on the PATH. Debian's package is postgresql",
  },
  redis: {
    find: () => findProgram("redis-server"),
    absence: "redis-server is not on the PATH. Debian's package is redis-server",
  },
  mariadb: {
    // Debian has /usr/sbin only on the PATH of root.
    find: () => findProgram("mariadbd") ?? findProgram("mariadbd", ["/usr/sbin"]),
    absence: "mariadbd is not on the PATH. Debian's package is mariadb-server",
  },
  chromium: {
    find: findBrowser,
    absence: "it is not on the PATH, and CHROME_PATH is not set. Debian's package is chromium",
  },
};

function findBrowser() {
  const { CHROME_PATH } = process.env;
  if (!CHROME_PATH) {
    return BROWSERS.map((name) => findProgram(name)).find(Boolean) ?? [MAC_CHROME].find(existsSync);
  }
  if (existsSync(CHROME_PATH)) return CHROME_PATH;
  throw new Error(
    `CHROME_PATH is ${CHROME_PATH}, which is not there. Set it to Chromium or Chrome, or unset it.`,
  );
}

/** Debian keeps each version apart, and none on the PATH. The newest comes first. */
function debianPostgresFolders() {
  const root = "/usr/lib/postgresql";
  const versions = existsSync(root) ? readdirSync(root).sort((a, b) => b - a) : [];
  return versions.map((version) => join(root, version, "bin"));
}

export function locateProgram(name) {
  const path = PROGRAMS[name].find();
  if (!path) throw new Error(`Cannot run the tests against ${name}: ${PROGRAMS[name].absence}.`);
  return path;
}

/** Whether one of the programs is installed. If not it says so, and under CI it throws. */
export function isAvailable(name) {
  if (process.env.CI) locateProgram(name);
  else if (!PROGRAMS[name].find()) {
    console.log(`Skipped the tests against ${name}: ${PROGRAMS[name].absence}.`);
    return false;
  }
  return true;
}
