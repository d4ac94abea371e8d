import type { Adapter } from "../adapter.ts";
import { labelRedis } from "./ioredis.ts";

export const attach: Adapter["attach"] = (exports, hooks) => {
  if (exports.RedisClientPool) return hooks.resume(exports.RedisClientPool.prototype, "execute");
  const { prototype } = exports.default;
  for (
    const [method, label] of [
      ["_executeMulti", "redis MULTI"],
      ["_executePipeline", "redis pipeline"],
    ] as const
  ) {
    hooks.effect(prototype, method, ({ args: [commands] }) => ({
      label,
      parts: commands.map(({ args }: { args: unknown[] }) => labelRedis(args)),
    }));
  }
  hooks.effect(prototype, "sendCommand", ({ args: [words] }) => labelRedis(words));
  // A script is sent a second time if the server has not seen it yet.
  hooks.effect(prototype, "_executeScript", ({ args: [, parser] }) => labelRedis(parser.redisArgs));
};
