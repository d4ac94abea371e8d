import { ABSENT, type Files, unless } from "./files.ts";
import { onRealDisk } from "./real_disk.ts";

export function nodeFiles(): Files {
  const {
    lstatSync,
    mkdirSync,
    readdirSync,
    readFileSync,
    realpathSync,
    renameSync,
    rmdirSync,
    statSync,
    unlinkSync,
    writeFileSync,
  } = process.getBuiltinModule("node:fs");
  return onRealDisk<Files>({
    read: (path) => unless(ABSENT, undefined, () => readFileSync(path)),
    stat: (path) =>
      unless(ABSENT, undefined, () => {
        const { size, mtimeMs, ino } = statSync(path);
        return { size, modified: mtimeMs, version: `${ino} ${size} ${mtimeMs}` };
      }),
    list: (folder) => unless(ABSENT, [], () => readdirSync(folder)),
    realPath: (path) => realpathSync(path),
    write: (path, bytes) => writeFileSync(path, bytes),
    rename: (from, to) => renameSync(from, to),
    remove: (path) =>
      unless(
        [...ABSENT, "ENOTEMPTY"],
        undefined,
        () => lstatSync(path).isDirectory() ? rmdirSync(path) : unlinkSync(path),
      ),
    makeFolder: (path) => void mkdirSync(path, { recursive: true }),
    claimFolder: (path) => unless(["EEXIST"], false, () => (mkdirSync(path), true)),
  });
}
