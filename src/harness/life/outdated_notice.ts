/** @param update The command that updates all snapshots. */
export function outdatedNotice(update: string): string {
  return `Some snapshots are from an earlier tracelock, and were checked on what it could see. An update would check more: ${update}`;
}
