import { stripVTControlCharacters } from "node:util";
import type { Sieve, Sifted } from "./sieve.ts";

const ROUTINE = /^ +(?:RUN {2}v\d|↓ .*\(\d+ tests?\b|(?:Test Files|Start at|Duration) {2}\d)/;
const PASSED_FILE = /^ ✓ (.*) \((\d+) tests?\b/;
/** Under a file, Vitest lists the tests that were slow, and their suites. */
const PASSED_TEST = /^ {3,}✓ .* (?:\d+ms|\(\d+\))$/;
const TOTALS = /^ {6}Tests {2}(.*) \((\d+)\)$/;

/** For the standard output of Vitest's default reporter. Its count of passes would belie the drift told after it. */
export function vitestSieve({ show, pass }: Sifted): Sieve {
  let blanks = "";
  return {
    take(line): void {
      const text = stripVTControlCharacters(line).trimEnd();
      if (text === "") return void (blanks += line);
      const before = blanks;
      blanks = "";
      const [, file, size] = PASSED_FILE.exec(text) ?? [];
      const [, counts, total] = TOTALS.exec(text) ?? [];
      if (file) pass(file, Number(size));
      else if (counts) {
        const others = counts.split(" | ").filter((count) => !count.endsWith(" passed"));
        show(`${[`Ran ${total} test${total === "1" ? "" : "s"}`, ...others].join(" | ")}\n`);
      } else if (!ROUTINE.test(text) && !PASSED_TEST.test(text)) show(before + line);
    },
  };
}
