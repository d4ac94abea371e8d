// Native code that is a database: an addon, or a library that Deno opens by FFI. Others, such as those that hash or
// compile, only compute, and are left as they are.

import Module from "node:module";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { realProcess } from "../../shared/real_process.ts";
import { afterCalls, beforeCalls } from "../observe.ts";
import { packageOf } from "./packages.ts";
import type { Traffic } from "./traffic.ts";

const { getOwnPropertyDescriptor, getOwnPropertyDescriptors } = Object;

/** Among the words in the names of its file, its functions and its classes. */
const DATABASE_WORD = /\b(?:database|[a-z]*db|dbi|odbc|sqlite\d*|transaction|txn)\b/;
const SESSION_WORD = /\b(?:connect|connection|prepare)\b/;
const QUERY_WORD = /\b(?:query|statement|sql)\b/;

interface NativeFunction {
  holder: object;
  name: string;
}

export function watchAddons(traffic: Traffic): void {
  const onAddon = (_: unknown, args: unknown[]): void => {
    watchIfDatabase(traffic, args[1], (args[0] as { exports: unknown }).exports);
  };
  if (!("Deno" in globalThis)) return afterCalls(realProcess(), "dlopen", onAddon);
  // Deno's `process.dlopen` ends here, where Node's is called from here.
  afterCalls(Reflect.get(Module, "_extensions"), ".node", onAddon);
  afterCalls(
    Deno,
    "dlopen",
    (library, args) => watchIfDatabase(traffic, args[0], Reflect.get(library, "symbols")),
  );
}

function watchIfDatabase(traffic: Traffic, file: unknown, exports: unknown): void {
  withPristineBuiltins(() => {
    const path = typeof file === "string" ? file : "";
    const home = packageOf(path);
    if (Object(exports) !== exports || home && traffic.isAdapted(home)) return;
    const functions = functionsOf(exports as object);
    const names = [
      path.replace(/.*[/\\]/, ""),
      ...Object.keys(exports!),
      ...functions.map(({ name }) => name),
    ];
    if (!looksLikeDatabase(names)) return;
    const connection = {};
    const onCall = (): void => traffic.send(connection);
    const watched = functions.filter(({ holder, name }) => beforeCalls(holder, name, onCall));
    const methods = (all: NativeFunction[]): number => all.filter(({ holder }) => holder !== exports).length;
    // Where its calls cannot be seen at all, having loaded it must do.
    const isSealed = watched.length === 0 || methods(watched) === 0 && methods(functions) > 0;
    const loader = isSealed && (home ?? traffic.callers().packages[0]);
    if (loader) traffic.note(loader);
  });
}

export function looksLikeDatabase(names: readonly string[]): boolean {
  const words = names.join(" ").replace(/([a-z\d])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase();
  return DATABASE_WORD.test(words) || SESSION_WORD.test(words) && QUERY_WORD.test(words);
}

/** Its functions and the methods of its classes. A class itself keeps its identity. */
function functionsOf(exports: object): NativeFunction[] {
  const namesIn = (holder: object): string[] =>
    Object.entries(getOwnPropertyDescriptors(holder))
      .filter(([name, { value }]) => typeof value === "function" && name !== "constructor").map(([name]) =>
        name
      );
  return namesIn(exports).flatMap((name) => {
    const prototype = getOwnPropertyDescriptor(Reflect.get(exports, name), "prototype")?.value ?? {};
    const methods = namesIn(prototype).map((name) => ({ holder: prototype, name }));
    return methods.length > 0 || /^[A-Z][a-z]/.test(name) ? methods : [{ holder: exports, name }];
  });
}
