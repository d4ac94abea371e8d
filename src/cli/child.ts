import { spawn } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import { TracelockError } from "../shared/error.ts";

const SIGNALS: NodeJS.Signals[] = process.platform === "win32" ? ["SIGINT"] : ["SIGINT", "SIGTERM", "SIGHUP"];

export interface Launch {
  program: string;
  args: string[];
  /** On top of this process's own. */
  env?: Record<string, string>;
  /** Where its output goes: through (the default), all to standard error, or into `Exit.output`. */
  output?: "through" | "stderr" | "kept" | undefined;
}

export interface Exit {
  /** As a shell gives it: 128 and the signal's number, if one ended the run. */
  code: number;
  isInterrupted: boolean;
  output: string;
}

/** Runs a program to its end. A signal goes to the program, so that the caller can still sum up. */
export function runChild({ program, args, env, output = "through" }: Launch): Promise<Exit> {
  const streams = ({ through: [1, 2], stderr: [2, 2], kept: ["pipe", "pipe"] } as const)[output];
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["inherit", ...streams] });
  let kept = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text) => kept += text);
  }

  let received: NodeJS.Signals | undefined;
  const relays = SIGNALS.map((signal) => {
    const relay = (): void => {
      received = signal;
      child.kill(signal);
    };
    process.on(signal, relay);
    return () => process.off(signal, relay);
  });
  return new Promise<Exit>((resolve, reject) => {
    child.on("error", (error) => reject(new TracelockError(`Cannot run ${program}: ${error.message}`)));
    child.on("close", (status, fatal) => {
      const signal = received ?? fatal;
      const code = signal ? 128 + constants.signals[signal] : status!;
      resolve({ code, isInterrupted: code > 128, output: kept });
    });
  }).finally(() => relays.forEach((stop) => stop()));
}
