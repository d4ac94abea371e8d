// A side is told its configuration. Only adapters are code, for which the file has to run a second time.

import { pathToFileURL } from "node:url";
import type { Config } from "../../harness/options/options.ts";
import { messageOf } from "../../shared/error.ts";
import type { Briefing } from "../protocol.ts";

export async function configOf({ config, adapters: names, configFile }: Briefing): Promise<Config> {
  if (names.length === 0) return config;
  if (!configFile) throw new Error("its adapters are in no configuration file");
  const restore = shield();
  try {
    const { adapters = [] }: Config = (await import(pathToFileURL(configFile).href)).default ?? {};
    if (`${adapters.map(({ name }) => name)}` === `${names}`) return { ...config, adapters };
  } catch (error) {
    throw new Error(`the configuration, which has adapters, does not load there (${messageOf(error)})`);
  } finally {
    restore();
  }
  throw new Error("the configuration's default export does not have the same adapters there");
}

/** Keeps output from being seen, until it undoes that and what has been done to the globals and the environment. */
function shield(): () => void {
  const mayReadEnv = !("Deno" in globalThis)
    || Deno.permissions.querySync({ name: "env" }).state === "granted";
  const env = mayReadEnv ? { ...process.env } : undefined;
  const folder = process.cwd();
  const globals = new Set(Object.getOwnPropertyNames(globalThis));
  const undo = [
    ...Object.keys(console).map((method) => replace(console, method, () => {})),
    ...[process.stdout, process.stderr].map((stream) => replace(stream, "write", () => true)),
  ];
  return () => {
    for (const step of undo) step();
    for (const name of Object.getOwnPropertyNames(globalThis)) {
      if (!globals.has(name)) Reflect.deleteProperty(globalThis, name);
    }
    if (process.cwd() !== folder) process.chdir(folder);
    for (const name of env ? Object.keys({ ...env, ...process.env }) : []) {
      if (!(name in env!)) delete process.env[name];
      else if (process.env[name] !== env![name]) process.env[name] = env![name];
    }
  };
}

function replace(holder: object, method: string, value: () => unknown): () => void {
  const own = Reflect.getOwnPropertyDescriptor(holder, method);
  Reflect.defineProperty(holder, method, { value, configurable: true, writable: true });
  return () =>
    void (own ? Reflect.defineProperty(holder, method, own) : Reflect.deleteProperty(holder, method));
}
