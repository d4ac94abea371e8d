import type { LoadFnOutput, LoadHookContext } from "node:module";
import type { Files } from "./files.ts";

/** The disk, the environment and the loading of modules. What differs between test runners is in `TestRunner`. */
export interface Runtime {
  name: string;
  files: Files;
  /** The URL of the test file or script that this process runs. */
  entry(): string;
  cwd(): string;
  /** Undefined if the variable is unset, or may not be read. */
  env(name: string): string | undefined;
  /** With no name, asks for the variables that tracing needs. */
  may(access: "env", name?: string): boolean;
  may(access: "read" | "write", path: string): boolean;
  hasColors(): boolean;
  /** Why nothing can be traced here, if that is so. */
  obstacle(): Obstacle | undefined;

  /** The load hook's answer for a module that is to stay as it is. */
  loadUntouched(url: string, context: LoadHookContext, next: NextLoad): LoadFnOutput;
  /** Loads a module as JavaScript. Undefined if it is something else, or its source cannot be had. */
  loadScript(
    url: string,
    context: LoadHookContext,
    next: NextLoad,
  ): (LoadFnOutput & { source: string }) | undefined;
}

export type NextLoad = (url: string, context?: Partial<LoadHookContext>) => LoadFnOutput;

/** Why tracelock cannot look, and how to let it. */
export interface Obstacle {
  cause: string;
  remedy: string;
}
