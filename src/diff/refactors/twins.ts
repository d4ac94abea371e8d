// Where code repeats itself, as in `lock(from); lock(to)`, a swap leaves its operations as they were. So a mark also
// says which twin has the lesser operands. That survives most changes of name, as the operands themselves would not.

import type { Operands } from "../../instrument/operands.ts";
import { compareText } from "../../reduce/trace.ts";
import { isActive } from "./forks.ts";
import type { Words } from "./spelling.ts";

/** The most operations that one of two twin statements may have. */
const LONGEST_TWIN = 24;
/** A prime, so that no single comparison can change unseen. It has three hexadecimal digits. */
const MODULUS = 4093;

/** Three digits, or none if the code has no twins. Undefined if the operands of a twin are not known. */
export function orderOfTwins({ words, operands }: Words): string | undefined {
  const active = [...words.keys()].filter((index) => isActive(words[index]!));
  let order: number | undefined;
  for (let length = 1; length <= LONGEST_TWIN; length++) {
    for (let start = 0, end = 0; start + length < active.length; start = ++end) {
      while (end + length < active.length && words[active[end]!] === words[active[end + length]!]) end++;
      for (let at = start; end - start >= length && at < end; at++) {
        const [first, second] = [operands[active[at]!], operands[active[at + length]!]];
        if (first === null || second === null) return undefined;
        const comparison = first && second ? compareText(rankOf(first), rankOf(second)) : 0;
        if (comparison !== 0) order = ((order ?? 0) * 5 + 2 + comparison) % MODULUS;
      }
    }
  }
  return order?.toString(16).padStart(3, "0") ?? "";
}

/** What a refactor is least likely to change comes first. */
function rankOf([destination, ...given]: Operands): string {
  const { constants, variables } = Object.groupBy(
    given.flat(),
    (atom) => /^[=.]/.test(String(atom)) ? "constants" : "variables",
  );
  return [constants, variables, destination].map((atoms) => atoms?.join(" ")).join("\0");
}
