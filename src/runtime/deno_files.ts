import { ABSENT, type Files, unless } from "./files.ts";

/** Deno's own calls rather than `node:fs`, which takes 20 ms to load. */
export function denoFiles(mayRead: (path: string) => boolean): Files {
  const {
    mkdirSync,
    readDirSync,
    readFileSync,
    realPathSync,
    removeSync,
    renameSync,
    statSync,
    writeFileSync,
  } = Deno;
  const permitted = (path: string): string => {
    if (mayRead(path)) return path;
    throw new Error(`reading "${path}" needs --allow-read`);
  };
  return {
    read: (path) => unless(ABSENT, undefined, () => readFileSync(permitted(path))),
    stat: (path) =>
      unless(ABSENT, undefined, () => {
        const { size, mtime, ino } = statSync(permitted(path));
        const modified = mtime?.getTime() ?? 0;
        return { size, modified, version: `${ino} ${size} ${modified}` };
      }),
    list: (folder) =>
      unless(ABSENT, [], () => Array.from(readDirSync(permitted(folder)), ({ name }) => name)),
    realPath: (path) => realPathSync(permitted(path)),
    write: (path, bytes) => writeFileSync(path, bytes),
    rename: (from, to) => renameSync(from, to),
    remove: (path) => unless([...ABSENT, "ENOTEMPTY"], undefined, () => removeSync(path)),
    makeFolder: (path) => mkdirSync(path, { recursive: true }),
    claimFolder: (path) => unless(["EEXIST"], false, () => (mkdirSync(path), true)),
  };
}
