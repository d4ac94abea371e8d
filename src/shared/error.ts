/** A fault that the user can mend. Its message names the cause and the remedy. */
export class TracelockError extends Error {
  override name = "TracelockError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
