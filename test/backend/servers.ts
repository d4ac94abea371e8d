// Real servers for the tests, each on a free loopback port with data that need not outlive it.

import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { locateLibraries, POSTGRES_PACKAGE } from "../../scripts/libraries/locate.mjs";
import { canReach, findProgram, makeServerFolder, serverCommand, startServer } from "./server_process.ts";

/** The node_modules folder of scripts/libraries/package.json, for a throwaway project to link to. */
export const LIBRARIES = locateLibraries();

const POSTGRES = join(LIBRARIES, POSTGRES_PACKAGE, "native");

const SERVERS = {
  postgres: {
    find: () => existsSync(POSTGRES) ? POSTGRES : undefined,
    absence: `the npm package ${POSTGRES_PACKAGE} is not installed`,
  },
  redis: { find: () => findProgram("redis-server"), absence: "redis-server is not on the PATH" },
  // Debian has /usr/sbin only on the PATH of root.
  mariadb: { find: () => findProgram("mariadbd", "/usr/sbin"), absence: "mariadbd is not on the PATH" },
};

function locate(name) {
  const path = SERVERS[name].find();
  if (!path) throw new Error(`Cannot run the tests against ${name}: ${SERVERS[name].absence}.`);
  return path;
}

/** Whether "postgres", "redis" or "mariadb" can be started. If not it says so, and under CI it throws. */
export function isAvailable(name) {
  if (process.env.CI) locate(name);
  else if (!SERVERS[name].find()) {
    console.log(`Skipped the tests against ${name}: ${SERVERS[name].absence}.`);
    return false;
  }
  return true;
}

export function startPostgres() {
  return startServer("postgres", async (folder) => {
    let home = locate("postgres");
    if (!canReach(join(home, "bin"))) {
      cpSync(home, join(folder, "native"), { recursive: true, verbatimSymlinks: true });
      home = join(folder, "native");
    }
    const setUp = "--pgdata=data --username=postgres --auth=trust --encoding=UTF8 --no-locale --no-sync";
    const args = [...setUp.split(" "), "--set=timezone=UTC"];
    const { success, stderr } = await serverCommand(join(home, "bin/initdb"), args, folder).output();
    if (!success) {
      throw new Error(`Cannot start postgres: initdb failed.\n${new TextDecoder().decode(stderr)}`);
    }
    return {
      program: join(home, "bin/postgres"),
      args: (port) => [
        "-D",
        "data",
        `--port=${port}`,
        "--listen_addresses=127.0.0.1",
        "--unix_socket_directories=",
        "--fsync=off",
        "--synchronous_commit=off",
        "--full_page_writes=off",
        "--autovacuum=off",
        "--shared_buffers=16MB",
      ],
      url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
      ready: "ready to accept connections",
      // SIGTERM would wait for the clients to leave, and SIGKILL would leave shared memory behind.
      stopSignal: "SIGINT",
    };
  });
}

export function startRedis() {
  return startServer("redis", () => ({
    program: locate("redis"),
    args: (port) => ["--port", `${port}`, "--bind", "127.0.0.1", "--save", "", "--appendonly", "no"],
    url: (port) => `redis://127.0.0.1:${port}`,
    ready: "Ready to accept connections",
    stopSignal: "SIGKILL",
  }));
}

/** It has no accounts: creating their tables would take longer than all the rest. */
export function startMariadb() {
  return startServer("mariadb", (folder) => {
    // A folder among the data is a database.
    makeServerFolder(join(folder, "test"));
    return {
      program: locate("mariadb"),
      args: (port) => [
        "--no-defaults",
        `--datadir=${folder}`,
        `--tmpdir=${folder}`,
        "--socket=socket",
        `--port=${port}`,
        "--bind-address=127.0.0.1",
        "--skip-grant-tables",
        "--skip-name-resolve",
        "--character-set-server=utf8mb4",
        "--innodb-flush-method=nosync",
        "--innodb-flush-log-at-trx-commit=0",
        "--innodb-doublewrite=0",
        "--innodb-buffer-pool-size=16M",
        "--innodb-log-file-size=4M",
        // Or it would outlive a run that is stopped with Ctrl-C.
        "--debug-gdb",
      ],
      url: (port) => `mysql://root@127.0.0.1:${port}/test`,
      ready: "ready for connections",
      stopSignal: "SIGKILL",
    };
  });
}
