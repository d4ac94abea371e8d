/** The disk, by absolute paths. Bound before any test can stub it, and never recorded as an effect. */
export interface Files {
  /** Undefined if there is no such file. */
  read(path: string): Uint8Array | undefined;
  /** Undefined if there is no such file or folder. `version` changes whenever it is replaced. */
  stat(path: string): { size: number; modified: number; version: string } | undefined;
  /** Empty if there is no such folder. */
  list(folder: string): string[];
  realPath(path: string): string;
  write(path: string, bytes: Uint8Array): void;
  rename(from: string, to: string): void;
  /** Removes a file or an empty folder, if it is there. */
  remove(path: string): void;
  /** Makes a folder and those above it. */
  makeFolder(path: string): void;
  /** Makes one folder. False if it was there already. */
  claimFolder(path: string): boolean;
}

// Not `Math.random`, whose sequence belongs to the user under `--seed`.
const uniqueName = crypto.randomUUID.bind(crypto);

/** Readers see the old file or the new one, never a part of it. */
export function writeAtomically(files: Files, path: string, bytes: Uint8Array): void {
  const temporary = `${path}.${uniqueName()}.tmp`;
  try {
    files.write(temporary, bytes);
    files.rename(temporary, path);
  } catch (error) {
    files.remove(temporary);
    throw error;
  }
}

/** The system error codes for a path that leads nowhere. */
export const ABSENT: string[] = ["ENOENT", "ENOTDIR"];

/** The result of `work`, or `otherwise` if it fails with one of the given system error codes. */
export function unless<T, U>(codes: string[], otherwise: U, work: () => T): T | U {
  try {
    return work();
  } catch (error) {
    if (codes.includes((error as { code?: string }).code ?? "")) return otherwise;
    throw error;
  }
}
