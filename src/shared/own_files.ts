// A module that the npm package merges learns here where it is. The merged files are as deep as this one.

const HOME = new URL("../../", import.meta.url);
const EXTENSION = /\.\w+$/.exec(new URL(import.meta.url).pathname)![0];

/** The URL of a file or folder of this copy of tracelock, by its path from the top. */
export function ownUrl(path: string): string {
  return new URL(path, HOME).href;
}

/** The same for a module, by its path less the extension: the npm package has JavaScript. */
export function ownModule(path: string): string {
  return ownUrl(path + EXTENSION);
}

/** The modules that a project imports, but for the plugin. */
export const ENTRIES: readonly string[] = ["mod", "src/rules/mod", "reporters/mod"].map(ownModule);

/** False if this copy is loaded from a registry or another server. */
export const IS_ON_DISK: boolean = HOME.protocol === "file:";
