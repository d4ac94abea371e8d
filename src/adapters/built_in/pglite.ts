import type { Adapter } from "../adapter.ts";
import { postgresEffect } from "./pg.ts";

const QUERY = "Q".charCodeAt(0);
const PARSE = "P".charCodeAt(0);
/** A message starts with its type and its length. */
const HEADER = 5;

/** Its transactions send their statements by private methods, so all are read from the protocol's messages. */
export const attach: Adapter["attach"] = ({ PGlite }, hooks) => {
  const decoder = new TextDecoder();
  hooks.effect(PGlite.prototype, ["execProtocol", "execProtocolStream"], ({ self, args }) => {
    const message: Uint8Array = args[0];
    if (message[0] !== QUERY && message[0] !== PARSE) return undefined;
    // A statement to parse follows its name.
    const start = message[0] === PARSE ? message.indexOf(0, HEADER) + 1 : HEADER;
    return postgresEffect(decoder.decode(message.subarray(start, message.indexOf(0, start))), self);
  });
};
