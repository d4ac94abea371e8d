import { labelRedisCommand } from "../../labels/redis.ts";
import type { Adapter } from "../adapter.ts";

interface Command {
  name: string;
  args: unknown[];
}

/** What a client says whenever it connects, and so for whichever test comes first. */
const HANDSHAKE = /^(?:hello|auth|client|info|select|readonly)$/i;

export function labelRedis(words: readonly unknown[]): string {
  return `redis ${labelRedisCommand(words)}`;
}

export const attach: Adapter["attach"] = ({ default: { prototype } }, hooks) => {
  const label = ({ name, args }: Command): string => labelRedis([name, ...args]);
  if ("addBatch" in prototype) {
    return hooks.effect(prototype, "exec", ({ self }) => {
      // The first `exec` of a MULTI only queues the command of that name.
      if (self._transactions > 0) return undefined;
      const queue: Command[] = self._queue;
      const isMulti = queue[0]?.name === "multi" && queue.at(-1)!.name === "exec";
      const parts = (isMulti ? queue.slice(1, -1) : queue).map(label);
      return { label: isMulti ? "redis MULTI" : "redis pipeline", parts, async: true };
    });
  }
  // A command that had to wait for the connection is sent through here once more.
  const sent = new WeakSet<Command>();
  hooks.effect(prototype, "sendCommand", ({ args: [command, pipeline] }) => {
    if (pipeline || sent.has(command) || HANDSHAKE.test(command.name)) return undefined;
    sent.add(command);
    return label(command);
  });
};
