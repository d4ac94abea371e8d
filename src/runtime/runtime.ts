import type { LoadFnOutput, LoadHookContext } from "node:module";
import type { Files } from "./files.ts";

/** All that differs between the runtimes. */
export interface Runtime {
  name: string;
  files: Files;
  /** The URL of the test file or script that this process runs. */
  entry(): string;
  cwd(): string;
  /** Undefined if the variable is unset, or may not be read. */
  env(name: string): string | undefined;
  may(access: "env"): boolean;
  may(access: "read" | "write", path: string): boolean;
  /** Whether the command line asks for an update, in any of this runtime's ways. */
  hasUpdateFlag(): boolean;
  hasColors(): boolean;
  /** Why nothing can be traced here, if that is so. */
  obstacle(): Obstacle | undefined;
  /** The command that runs a test file with a preload. */
  testCommand(preload: string, testFile: string, update: boolean): string;

  /** The load hook's answer for a module that is to stay as it is. */
  loadUntouched(url: string, context: LoadHookContext, next: NextLoad): LoadFnOutput;
  /** Loads a module as JavaScript. Undefined if it is something else, or its source cannot be had. */
  loadScript(
    url: string,
    context: LoadHookContext,
    next: NextLoad,
  ): (LoadFnOutput & { source: string }) | undefined;

  /** Tells `observer` of the tests of this file, and calls `onEnd` after the last. A rejection fails the file. */
  followTests(observer: TestObserver, onEnd: () => Promise<void>): void;
}

export type NextLoad = (url: string, context?: Partial<LoadHookContext>) => LoadFnOutput;

/** Why tracelock cannot look, and how to let it. */
export interface Obstacle {
  cause: string;
  remedy: string;
}

export type TestBody = (this: unknown, ...args: unknown[]) => unknown;

/** A test or step, as it is declared. */
export interface Declaration {
  body: TestBody;
  /** Absent for a table of tests, whose names the runner makes up. */
  name?: string | undefined;
  /** How many tests it stands for. */
  count: number;
  ignored: boolean;
  only: boolean;
  /** The body belongs to `node:test`, and holds hooks as well as the user's function. */
  isNodeTest: boolean;
}

export interface TestObserver {
  // Under Deno. Each returns the body to run in place of the declared one.
  test(declaration: Declaration): TestBody;
  /** @param parent The context of the test or step that declares this one. */
  step(declaration: Declaration, parent: object): TestBody;

  // Under Node, whose runner has no declarations to stand between.
  /** A top-level test or suite starts. It is the `twin`th of its name in the file, from 1. */
  enter(name: string, twin: number): void;
  /** Returns the body to run in place of a test's own, which may have been wrapped already. */
  adopt(body: TestBody): TestBody;
  /** A test or suite was skipped. `names` lead from the top-level one down to it. */
  skip(names: string[], twin: number): void;
  /** Some test failed or was left out, so the file may have more than were seen. */
  doubt(): void;
}
