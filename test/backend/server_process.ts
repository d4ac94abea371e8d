// The life of a server that a test starts: its folder, its user, its port and its end.

import { execFileSync } from "node:child_process";
import { chownSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

const START_TIMEOUT_MS = 60_000;
const PORT_ATTEMPTS = 5;

const idOfNobody = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
const isRoot = process.getuid?.() === 0;
/** Postgres refuses to run as root, and no server that asks for no password should. */
const USER = isRoot ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : {};

/** Whether the user that servers run as can reach a file. A TMPDIR in /root is out of reach. */
function canReach(path) {
  return !isRoot || new Deno.Command("test", { args: ["-x", path], cwd: "/", ...USER }).outputSync().success;
}

export function makeServerFolder(path) {
  mkdirSync(path, { recursive: true });
  if (isRoot) chownSync(path, USER.uid, USER.gid);
}

/** A command that has none of the outer run's settings, such as PGPORT, and logs in English. */
export function serverCommand(program, args, cwd) {
  const env = { PATH: process.env.PATH ?? "", SystemRoot: process.env.SystemRoot ?? "", LC_ALL: "C" };
  const streams = { stdin: "null", stdout: "piped", stderr: "piped" };
  return new Deno.Command(program, { args, cwd, clearEnv: true, env, ...streams, ...USER });
}

/**
 * `prepare(folder)` sets up a new temp folder and resolves to `{ program, args(port), url(port), ready,
 * stopSignal }`. `ready` is what the server logs once it answers.
 */
export async function startServer(name, prepare) {
  const folder = mkdtempSync(join(canReach(tmpdir()) ? tmpdir() : "/tmp", `tracelock_${name}_`));
  let server;
  // For a test that ends without disposing of its server.
  const abandon = () => {
    server?.kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  const dispose = async () => {
    removeEventListener("unload", abandon);
    server?.kill();
    await server?.exited;
    rmSync(folder, { recursive: true, force: true });
  };
  addEventListener("unload", abandon);
  try {
    makeServerFolder(folder);
    const recipe = await prepare(folder);
    for (let attempt = 1;; attempt++) {
      const port = freePort();
      server = spawn(recipe, port, folder);
      if (await server.isReady) return { url: recipe.url(port), [Symbol.asyncDispose]: dispose };
      // Another test may have taken the port since it was found free.
      if (attempt === PORT_ATTEMPTS || !/already in use/i.test(server.log)) {
        throw new Error(`Cannot start ${name}:\n${server.log}`);
      }
    }
  } catch (error) {
    await dispose();
    throw error;
  }
}

function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

function spawn({ program, args, ready, stopSignal }, port, folder) {
  const child = serverCommand(program, args(port), folder).spawn();
  const { promise: isReady, resolve } = Promise.withResolvers();
  let isRunning = true;
  let isStarting = true;
  const kill = (signal = stopSignal) => {
    if (isRunning) child.kill(Deno.build.os === "windows" ? "SIGKILL" : signal);
  };
  const server = { log: "", isReady, kill };
  const timer = setTimeout(() => kill("SIGKILL"), START_TIMEOUT_MS);
  // Read to the end, since a server stalls when its pipe is full.
  const read = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      if (isStarting && (server.log += text).includes(ready)) settle(true);
    }
  };
  const settle = (outcome) => {
    isStarting = false;
    clearTimeout(timer);
    resolve(outcome);
  };
  const status = child.status.then(() => isRunning = false);
  server.exited = Promise.all([status, read(child.stdout), read(child.stderr)]).then(() => settle(false));
  return server;
}
