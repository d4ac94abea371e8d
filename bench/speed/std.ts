import { cpSync } from "node:fs";
import { Scratch } from "./scratch.ts";

/** A project with the files of a checkout of denoland/std, which is not touched. */
export function copyOf(std: string): Scratch {
  const scratch = new Scratch();
  cpSync(std, scratch.root, {
    recursive: true,
    filter: (path) => !/[\\/](?:\.git|\.tracelock|__traces__|node_modules)$/.test(path),
  });
  return scratch;
}
