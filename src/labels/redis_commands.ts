// Where each Redis command has its keys and its options. All goes by position, as a value may spell an option.

/** Which of the arguments are keys. */
export type KeyPlaces =
  | "none"
  | "first"
  | "second"
  | "firstTwo"
  | "all"
  | "allButFirst"
  | "allButLast"
  | "pairs"
  /** A number of keys, and then the keys. */
  | "counted"
  | "countedAfterOne"
  | "firstThenCounted"
  | "streams";

export interface Shape {
  keys: KeyPlaces;
  /** How many arguments stand between the keys and the options. Absent if there are no options. */
  operands?: number | undefined;
}

function shapes(keys: KeyPlaces, commands: string, operands?: number): [string, Shape][] {
  return commands.split(/\s+/).map((command) => [command, { keys, operands }]);
}

/** A subcommand is joined to its command by `|`. Of a command that is not here, no argument is shown. */
export const SHAPES: ReadonlyMap<string, Shape> = new Map([
  ...shapes(
    "first",
    `APPEND BITCOUNT BITFIELD BITFIELD_RO BITPOS DECR DECRBY DUMP EXPIRETIME GEODIST GEOHASH GEOPOS GEORADIUS
    GEORADIUSBYMEMBER GEOSEARCH GET GETBIT GETDEL GETRANGE GETSET HDEL HEXISTS HGET HGETALL HGETDEL HINCRBY
    HINCRBYFLOAT HKEYS HLEN HMGET HMSET HPERSIST HPTTL HSET HSETNX HSTRLEN HTTL HVALS INCR INCRBY INCRBYFLOAT
    KEYS LINDEX LLEN LPOP LPUSH LPUSHX LRANGE LREM LSET LTRIM MOVE PERSIST PEXPIRETIME PFADD PSETEX PTTL PUBLISH
    RPOP RPUSH RPUSHX SADD SCARD SETBIT SETEX SETNX SETRANGE SISMEMBER SMEMBERS SMISMEMBER SPOP SPUBLISH
    SRANDMEMBER SREM STRLEN TTL TYPE XACK XAUTOCLAIM XCLAIM XDEL XLEN XPENDING XSETID ZCARD ZCOUNT ZINCRBY
    ZLEXCOUNT ZMSCORE ZPOPMAX ZPOPMIN ZREM ZREMRANGEBYLEX ZREMRANGEBYRANK ZREMRANGEBYSCORE ZSCORE`,
  ),
  ...shapes("first", "GEOADD GETEX HGETEX HSETEX LINSERT SORT SORT_RO XADD XTRIM ZADD", 0),
  ...shapes(
    "first",
    `EXPIRE EXPIREAT HEXPIRE HEXPIREAT HPEXPIRE HPEXPIREAT HRANDFIELD HSCAN LPOS PEXPIRE PEXPIREAT SET SSCAN
    ZRANDMEMBER ZRANK ZREVRANK ZSCAN`,
    1,
  ),
  ...shapes(
    "first",
    `JSON.SET RESTORE XRANGE XREVRANGE ZRANGE ZRANGEBYLEX ZRANGEBYSCORE ZREVRANGE ZREVRANGEBYLEX
    ZREVRANGEBYSCORE`,
    2,
  ),
  ...shapes(
    "second",
    `MEMORY|USAGE OBJECT|ENCODING OBJECT|FREQ OBJECT|IDLETIME OBJECT|REFCOUNT XGROUP|CREATECONSUMER
    XGROUP|DELCONSUMER XGROUP|DESTROY XGROUP|SETID XINFO|CONSUMERS XINFO|GROUPS XINFO|STREAM`,
  ),
  ...shapes("second", "XGROUP|CREATE", 2),
  ...shapes("firstTwo", "BRPOPLPUSH GEOSEARCHSTORE LCS RENAME RENAMENX RPOPLPUSH SMOVE"),
  ...shapes("firstTwo", "BLMOVE COPY LMOVE", 0),
  ...shapes("firstTwo", "ZRANGESTORE", 2),
  ...shapes(
    "all",
    `DEL EXISTS MGET PFCOUNT PFMERGE PSUBSCRIBE PUNSUBSCRIBE SDIFF SDIFFSTORE SINTER SINTERSTORE SSUBSCRIBE
    SUBSCRIBE SUNION SUNIONSTORE SUNSUBSCRIBE TOUCH UNLINK UNSUBSCRIBE WATCH`,
  ),
  ...shapes("allButFirst", "BITOP|AND BITOP|NOT BITOP|OR BITOP|XOR"),
  ...shapes("allButLast", "BLPOP BRPOP BZPOPMAX BZPOPMIN JSON.MGET"),
  ...shapes("pairs", "MSET MSETNX"),
  ...shapes("counted", "LMPOP SINTERCARD ZDIFF ZINTER ZINTERCARD ZMPOP ZUNION", 0),
  ...shapes("countedAfterOne", "EVAL EVAL_RO FCALL FCALL_RO"),
  ...shapes("countedAfterOne", "BLMPOP BZMPOP", 0),
  ...shapes("firstThenCounted", "ZDIFFSTORE ZINTERSTORE ZUNIONSTORE", 0),
  ...shapes("streams", "XREAD XREADGROUP", 0),
  ...shapes("none", "FLUSHALL FLUSHDB", 0),
  ...shapes("none", "SCAN", 1),
]);

export const HAS_SUBCOMMAND =
  /^(?:ACL|BITOP|CLIENT|CLUSTER|COMMAND|CONFIG|DEBUG|FUNCTION|LATENCY|MEMORY|MODULE|OBJECT|PUBSUB|SCRIPT|SLOWLOG|XGROUP|XINFO)$/;

function options(names: string, values: number): [string, number][] {
  return names.split(/\s+/).map((name) => [name, values]);
}

/** How many values follow each option. */
export const OPTIONS: ReadonlyMap<string, number> = new Map([
  ...options(
    `ABSTTL AGGREGATE ALPHA ASC ASYNC BYLEX BYSCORE CH DESC FNX FXX GET GT INCR KEEPTTL LEFT LT MAX MIN MKSTREAM
    NOACK NOMKSTREAM NOVALUES NX PERSIST REPLACE REV RIGHT SUM SYNC WITHSCORE WITHSCORES WITHVALUES XX`,
    0,
  ),
  ...options("AFTER BEFORE", 2),
  ...options("BLOCK BY COUNT DB EX EXAT IFEQ IFNE MATCH MAXLEN MINID PX PXAT RANK STORE TYPE", 1),
  ...options("GROUP LIMIT", 2),
]);
