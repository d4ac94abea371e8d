/** Where a test file's snapshot is, from the project root. Both paths have forward slashes. */
export function snapshotOf(testFile: string): string {
  return testFile.replace(/[^/]+$/, (name) => `__traces__/${name}.trace`);
}
