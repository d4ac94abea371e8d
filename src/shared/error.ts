import { withoutCommands } from "./terminal.ts";

/** A fault that the user can mend. Its message names the cause and the remedy. */
export class TracelockError extends Error {
  override name = "TracelockError";

  constructor(message = "", options?: ErrorOptions) {
    super(withoutCommands(message), options);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
