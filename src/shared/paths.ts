export function withForwardSlashes(path: string): string {
  return path.replaceAll("\\", "/").replace(/^\/\/\?\/(?=\w:)/, "").replace(
    /^[a-z]:/,
    (drive) => drive.toUpperCase(),
  );
}

/** Whether a path with forward slashes is on a drive or a share, where case does not matter. */
export function isWindowsPath(path: string): boolean {
  return /^(?:[A-Z]:|\/\/)/.test(path);
}
