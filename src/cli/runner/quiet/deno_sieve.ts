// Deno's own quiet reporters swallow what the tests print, and it takes no other. So this sifts the usual one.

import { stripVTControlCharacters } from "node:util";
import { counted } from "../../../shared/terminal.ts";
import type { Sieve, Sifted } from "./sieve.ts";

const OUTPUT_START = /^------- (?:pre-test |post-test )?output -------$/;
const OUTPUT_END = /----- (?:pre-test |post-test )?output end -----$/;
const FILE_START = /^running \d+ tests? from /;
const TEST_END = /^\s*(.*) \.\.\. (ok|ignored|FAILED)(?: \(.*\))?$/;
const TOTALS =
  /^(ok|FAILED) \| (\d+) passed(?: \((\d+) steps?\))? \| (\d+) failed(?: \((\d+) steps?\))?(.*)$/;
const SECTION = /^ (?:ERRORS|FAILURES) $/;
const VERDICT = /^error: (?:TraceDrift|RuleViolation)Error: /;

/** For standard output. */
export class DenoSieve implements Sieve {
  /** The line of the test that has started, which is of interest if it prints or never ends. */
  #started = "";
  #isInOutput = false;
  /** The list of errors, which Deno prints in one go, last. */
  #errors: string[] | undefined;

  /** @param isQuiet No verdict on a flow fails a test, so each failure is news, and may be shown at once. */
  constructor(readonly sifted: Sifted, readonly isQuiet: boolean) {}

  take(line: string): void {
    const text = plain(line);
    if (this.#isInOutput) {
      this.#isInOutput = !OUTPUT_END.test(text);
      return this.sifted.show(line);
    }
    const totals = TOTALS.exec(text);
    // An error's message may quote the totals of another run, so the list is held until the stream ends.
    if (this.#errors || SECTION.test(text)) return void (this.#errors ??= []).push(line);
    if (totals) return this.sifted.show(totals[1] === "ok" ? neutralTotals(totals) : line);
    if (text === "" || FILE_START.test(text)) return;
    const [, name, result] = TEST_END.exec(text) ?? [];
    if (result === "ok") this.sifted.pass(name!);
    if (result === "FAILED" && this.isQuiet) this.sifted.show(line);
    if (result || text.endsWith(" ...")) return void (this.#started = result ? "" : line);
    this.#isInOutput = OUTPUT_START.test(text);
    this.sifted.show(this.#started + line);
    this.#started = "";
  }

  end(): void {
    this.sifted.show(this.#errors ? withoutVerdicts(this.#errors) : this.#started);
  }
}

/** For standard error, where Deno names each file that it checks, and says again that a test failed. */
export function denoNoticeSieve({ show }: Sifted): Sieve {
  return { take: (line) => void (/^(?:Check \S.*|error: Test failed)$/.test(plain(line)) || show(line)) };
}

function plain(line: string): string {
  return stripVTControlCharacters(line).replace(/\r?\n$/, "");
}

/** The verdict is yet to come, so this says neither "ok" nor "passed". */
function neutralTotals([, , passed, passedSteps = "0", failed, failedSteps = "0", rest]: string[]): string {
  const steps = Number(passedSteps) + Number(failedSteps);
  const tests = counted(Number(passed) + Number(failed), "test");
  return `Ran ${tests}${steps > 0 ? ` (${counted(steps, "step")})` : ""}${rest}\n`;
}

/** Where the runner had to be told of drift, leaves only the errors that are the tests' own. */
function withoutVerdicts(lines: string[]): string {
  const texts = lines.map(plain);
  const listAt = texts.lastIndexOf(" FAILURES ");
  const totals = texts.map((text) => TOTALS.exec(text)).findLast(Boolean);
  if (listAt < 0 || !totals) return `\n${lines.join("")}`;
  // Each error stands under a heading, and the list at the end has the headings once more.
  const headings = new Set(texts.slice(listAt + 1).filter((text) => text !== "" && !TOTALS.test(text)));
  const real = new Set<string>();
  let isVerdict = false;
  const kept = lines.filter((_, index) => {
    const text = texts[index]!;
    if (index >= listAt) return !headings.has(text) || real.has(text);
    if (headings.has(text)) {
      isVerdict = VERDICT.test(texts[index + 1]!);
      if (!isVerdict) real.add(text);
    }
    return !isVerdict;
  });
  return real.size === 0 && kept.length < lines.length ? neutralTotals(totals) : `\n${kept.join("")}`;
}
