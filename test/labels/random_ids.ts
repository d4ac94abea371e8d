// Ids of the kinds that programs generate, from a seeded generator so that a rate is the same in every run.

const DIGITS = "0123456789";
const SMALL = "abcdefghijklmnopqrstuvwxyz";
const HEX = `${DIGITS}abcdef`;
const BASE36 = DIGITS + SMALL;
const BASE62 = BASE36 + SMALL.toUpperCase();
const BASE64URL = `${BASE62}-_`;
const CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

let state = 1;

function draw(alphabet, length) {
  return Array.from({ length }, () => {
    state = state * 48271 % 2147483647;
    return alphabet[Math.floor(state / 2147483647 * alphabet.length)];
  }).join("");
}

export const RANDOM_IDS = {
  uuid: () => [8, 4, 4, 4, 12].map((length) => draw(HEX, length)).join("-"),
  "hex of 8": () => draw(HEX, 8),
  "hex of 24": () => draw(HEX, 24),
  nanoid: () => draw(BASE64URL, 21),
  "nanoid of 10": () => draw(BASE64URL, 10),
  ulid: () => `01${draw(CROCKFORD, 24)}`,
  cuid: () => `cm${draw(BASE36, 7)}000${draw(BASE36, 13)}`,
  cuid2: () => draw(SMALL, 1) + draw(BASE36, 23),
  "base64url of 16 bytes": () => draw(BASE64URL, 22),
  "base64url of 32 bytes": () => draw(BASE64URL, 43),
  "escaped base64": () => encodeURIComponent(`${draw(`${BASE62}+/`, 22)}==`),
  "base62 of 8": () => draw(BASE62, 8),
  "base62 of 12": () => draw(BASE62, 12),
  "base36 of 11": () => draw(BASE36, 11),
  "prefixed base62": () => `cus_${draw(BASE62, 14)}`,
  "prefixed letters": () => `livekey_${draw(SMALL, 20)}`,
};
