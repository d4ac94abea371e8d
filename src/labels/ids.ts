// Patterns with an open-ended start have a lookbehind, without which a long segment would take quadratic time.

import { looksRandom } from "./looks_random.ts";

const ID = "<id>";
const PERCENT_ESCAPES = /(?:%[0-9a-f]{2})+/gi;
const EMAIL = /(?<![^\s@;,=/])[^\s@;,=/]+@(?!\dx\.)[\p{L}\d.-]+\.\p{L}{2,}/gu;
const PARAMETER_VALUE = /(?<!=)=[^;&=][^;&]*/g;
const JWT = /(?<![\w-])eyJ[\w-]+\.[\w.-]+/g;
const BOT_TOKEN = /^bot\d+:.+/s;
const UUID = /[0-9a-f]{8}([-_])(?:[0-9a-f]{4}\1){3}[0-9a-f]{12}/gi;
export const ISO_TIME =
  /\d{4}-\d\d-\d\d(?:[T _]\d\d[:-]\d\d(?:[:-]\d\d(?:[.-]\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?/g;
const NUMBER = /^\d+(?=$|;|\.\w+$)/;
/** What base64 and base64url are written in, so that an id is judged whole whichever characters it drew. */
const RUN = /[\w+/-]+(?:=+$)?/g;
const PART = /[A-Za-z\d]+/g;
/** Six hex digits need a decimal one among them: `facade` and `decade` are words. */
const SERIAL = /^(?:\d{4,}|[\da-f]{7,}|[\dA-F]{7,}|(?=.*\d)[\da-f]{6})$/;
const ENDS_IN_HEX = /^[a-z]+\d[\da-f]*$/;

/** Masks numbers, hashes, random keys and e-mail addresses in one segment of a path, a URL or a key. */
export function maskIds(segment: string): string {
  const decoded = percentDecoded(segment);
  const masked = decoded
    .replace(EMAIL, "<email>")
    .replace(PARAMETER_VALUE, `=${ID}`)
    .replace(JWT, ID)
    .replace(BOT_TOKEN, `bot${ID}`)
    .replace(UUID, ID)
    .replace(ISO_TIME, ID)
    .replace(NUMBER, ID)
    .replace(RUN, maskRun)
    .replace(/<id>(?:[-_.:~]?<id>)+/g, ID);
  if (masked === decoded) return segment;
  // What was escaped must not become a separator or a line break in the label.
  return decoded === segment ? masked : masked.replace(/[\s/?#\p{Cc}]/gu, encodeURIComponent);
}

/** Unlike `decodeURIComponent`, it takes any text. */
export function percentDecoded(text: string): string {
  return text.replace(PERCENT_ESCAPES, (bytes) => new URLSearchParams(`=${bytes}`).get("")!);
}

/** A random run goes whole, prefix and all: any part that stayed would now and then be a piece of the id. */
function maskRun(run: string): string {
  const names = (run.match(PART) ?? []).filter((part) => !isSerial(part));
  // The alphabets that have separators have both cases too. In one case, a separator was put there by a person.
  const mayBeOneId = names.length > 1 && /[a-z]/.test(run) && /[A-Z]/.test(run);
  if (names.some(looksRandom) || mayBeOneId && looksRandom(names.join("-"))) return ID;
  return run.replace(PART, (part) => isSerial(part) ? ID : part.replace(/\d{4,}/g, ID));
}

function isSerial(part: string): boolean {
  return SERIAL.test(part) || ENDS_IN_HEX.test(part) && /[\da-f]{8}$/.test(part) && /\d[a-f]/.test(part);
}
