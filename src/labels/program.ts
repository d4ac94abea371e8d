import { maskIds } from "./ids.ts";

export const UNKNOWN = "<program>";

/** The program alone, wherever it is installed. */
export function labelProgram(path: string | undefined): string {
  if (path === undefined) return UNKNOWN;
  // A whole command line, given by mistake, must not show its arguments. Only folders may have spaces.
  const program = path.split(/\s-|\s\w+(?:=|:\/\/)/, 1)[0]!.replace(/^([^\s\\/]+)\s.*/s, "$1");
  const name = program.split(/[\\/]/).at(-1)!.split(/\s/, 1)[0]!;
  return maskIds(name.replace(/\.exe$/i, "")) || UNKNOWN;
}
