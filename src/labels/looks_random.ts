// Tells a generated id from a name by asking which is the shorter way to write the text down: as words, or as
// characters drawn at random from its alphabet.

/**
 * The bits, in hex, that a letter (column) costs after another (row) in English. The first row and column are
 * the edge of a word, and a to z follow. Printed by scripts/letter_costs.mjs.
 */
const LETTER_BITS = [
  "d45344566487545448434565999",
  "69444a85b5b7353c5a34266786a",
  "43767398b46727838a5464a9b5b",
  "439693ba35b459a28947359bb7d",
  "15886298939c69858b658589a7d",
  "35843666979a55386733586857b",
  "44a87339a2bb4a73bb4554aa95a",
  "1488929654cc5755bb45859ac89",
  "32b892c9639986839a4746cbc69",
  "75645555dbc9552359543a5d7d5",
  "438881878686678488738385887",
  "2668626893aa6758699476a7a8a",
  "3378627893d939938ca5557ab4d",
  "435a8299c3b975843ca585bc98c",
  "3494446384a778657a833668d8a",
  "56655866b6b644255d355455899",
  "439a738954c949934a3545bb97c",
  "498999898699577979699096899",
  "33866277b3d775647a544678b5d",
  "25a5a37b54c77785598434a8b6d",
  "34b6828942cd68947d4456c8a5b",
  "75456466b5cc34384c333b9c8bc",
  "439891b893bb87b49bb888b8baa",
  "3388739843a86a447a4488a68aa",
  "2584938a73aa97873a972aaaa6a",
  "18678578a5bb55453b856887b98",
  "437981797399699479969897977",
];

const PIECE = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;
const SHORTEST_ID = 8;
const PIECE_BITS = 2;
/** For digits in a name, and for capitals in a row among small letters. */
const ODD_PIECE_BITS = 4;
const DIGIT_BITS = 4;
/** Abbreviations are not spelled like words, and in a short name there is little else to make up for them. */
const SHORT_NAME_DOUBT_BITS = 14;
const LONG_NAME = 16;
const DOUBT_BITS = 6;

/** Whether a run of letters, digits and separators was more likely drawn than written. */
export function looksRandom(text: string): boolean {
  if (text.length < SHORTEST_ID) return false;
  const hasSmall = /[a-z]/.test(text);
  const alphabet = (hasSmall ? 26 : 0) + (/[A-Z]/.test(text) ? 26 : 0) + (/\d/.test(text) ? 10 : 0);
  let bits = 0;
  for (const piece of text.match(PIECE) ?? []) {
    const isNumber = piece < "A";
    const isOdd = isNumber || hasSmall && !/[a-z]/.test(piece);
    bits += (isOdd ? ODD_PIECE_BITS : PIECE_BITS) + (isNumber ? piece.length * DIGIT_BITS : wordBits(piece));
  }
  const isShortName = text.length < LONG_NAME && !/\d[A-Za-z]/.test(text);
  return bits > text.length * Math.log2(alphabet) + (isShortName ? SHORT_NAME_DOUBT_BITS : DOUBT_BITS);
}

function wordBits(word: string): number {
  let bits = 0;
  let previous = 0;
  for (let at = 0; at <= word.length; at++) {
    // The low five bits of an ASCII letter are its place in the alphabet, in either case.
    const next = at < word.length ? word.charCodeAt(at) & 31 : 0;
    bits += parseInt(LETTER_BITS[previous]![next]!, 16);
    previous = next;
  }
  return bits;
}
