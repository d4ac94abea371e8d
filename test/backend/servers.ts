// Real servers for the tests, each on a free loopback port with data that need not outlive it.

import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { locateLibraries } from "../../scripts/libraries/locate.mjs";
import { locateProgram } from "../e2e/system_programs.ts";
import { makeServerFolder, serverCommand, startServer } from "./server_process.ts";

/** The node_modules folder of scripts/libraries/package.json, for a throwaway project to link to. */
export const LIBRARIES = locateLibraries();

export function startPostgres() {
  return startServer("postgres", async (folder) => {
    const program = realpathSync(locateProgram("postgres"));
    const setUp = "--pgdata=data --username=postgres --auth=trust --encoding=UTF8 --no-locale --no-sync";
    const initdb = join(dirname(program), "initdb");
    const { success, stderr } = await serverCommand(initdb, setUp.split(" "), folder).output();
    if (!success) {
      throw new Error(`Cannot start postgres: initdb failed.\n${new TextDecoder().decode(stderr)}`);
    }
    return {
      program,
      args: (port) => [
        "-D",
        "data",
        `--port=${port}`,
        "--listen_addresses=127.0.0.1",
        "--unix_socket_directories=",
        "--timezone=UTC",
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
    program: locateProgram("redis"),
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
      program: locateProgram("mariadb"),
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
