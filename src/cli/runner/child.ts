import { spawn } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import type { Readable } from "node:stream";
import { clearTimeout, setTimeout } from "node:timers";
import { TracelockError } from "../../shared/error.ts";
import { Progress } from "./quiet/progress.ts";
import type { Sieve, Sieves } from "./quiet/sieve.ts";

export const SIGNALS: NodeJS.Signals[] = process.platform === "win32"
  ? ["SIGINT"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

export const STALL_SECONDS = 20;

export interface Launch {
  program: string;
  args: string[];
  /** On top of this process's own. An undefined value takes a variable out. */
  env?: Record<string, string | undefined>;
  /** Where its output goes: through (the default), all to standard error, or into `Exit.output`. */
  output?: "through" | "stderr" | "kept" | undefined;
  /** What passes the sieves goes into `Exit.output` too, wherever else it goes. */
  isAlsoKept?: boolean;
  /** Called once, with the output so far, if a program whose output is kept has long written nothing. */
  onStall?: ((output: string) => void) | undefined;
  /** What its standard output and its standard error pass through on the way. */
  sieves?: Sieves | undefined;
  /** Applied to what they let through. */
  reword?: ((text: string) => string) | undefined;
  cwd?: string | undefined;
}

export interface Exit {
  /** As a shell gives it: 128 and the signal's number, if one ended the run. */
  code: number;
  isInterrupted: boolean;
  output: string;
}

/** Runs a program to its end. A signal goes to the program, so that the caller can still sum up. */
export function runChild(
  { program, args, env, output = "through", isAlsoKept, onStall, sieves, reword, cwd }: Launch,
): Promise<Exit> {
  const isPiped = output === "kept" || sieves;
  const streams = isPiped ? ["pipe", "pipe"] as const : [output === "stderr" ? 2 : 1, 2];
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...cwd && { PWD: cwd }, ...env },
    stdio: ["inherit", ...streams],
  });
  const progress = new Progress();
  let kept = "";
  let stall = onStall && setTimeout(() => {
    stall = undefined;
    progress.erase();
    onStall(kept);
  }, STALL_SECONDS * 1000);
  for (const [index, stream] of isPiped ? [child.stdout!, child.stderr!].entries() : []) {
    const show = (original: string): void => {
      const text = reword?.(original) ?? original;
      if (output === "kept" || isAlsoKept) kept += text;
      if (output === "kept") return;
      if (text) progress.erase();
      (index === 0 && output === "through" ? process.stdout : process.stderr).write(text);
    };
    stream.on("data", () => stall?.refresh());
    feed(stream, sieves?.[index]?.({ show, pass: progress.pass.bind(progress) }) ?? { take: show });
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
    child.on(
      "error",
      (error) =>
        reject(
          new TracelockError(
            `Cannot run ${program}: ${error.message}. Check that it is installed, and on the PATH.`,
          ),
        ),
    );
    child.on("close", (status, fatal) => {
      const signal = received ?? fatal;
      const code = signal ? 128 + constants.signals[signal] : status!;
      resolve({ code, isInterrupted: code > 128, output: kept });
    });
  }).finally(() => {
    clearTimeout(stall);
    for (const stop of relays) stop();
    progress.erase();
  });
}

function feed(stream: Readable, sieve: Sieve): void {
  let unfinished = "";
  stream.setEncoding("utf8").on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) sieve.take(`${line}\n`);
  }).on("end", () => {
    if (unfinished) sieve.take(unfinished);
    sieve.end?.();
  });
}
