import process from "node:process";
import { counted, printable } from "../../../shared/terminal.ts";
import { paint } from "../../terminal/output.ts";

const ERASE_LINE = "\r\x1b[2K";

/** One line of a terminal that counts the tests as they pass, and leaves no trace. Elsewhere it is silent. */
export class Progress {
  readonly #isLive = !!process.stderr.isTTY && process.env.TERM !== "dumb";
  #isDrawn = false;
  #count = 0;

  pass(name: string, count = 1): void {
    if (!this.#isLive) return;
    const text = `${counted(this.#count += count, "test")} so far: ${printable(name)}`;
    // A line that wraps cannot be erased, and any character beyond ASCII may take two columns.
    let room = (process.stderr.columns || 80) - 1;
    const fitting = [...text].filter((char) => (room -= char > "~" ? 2 : 1) >= 0).join("");
    process.stderr.write(ERASE_LINE + paint("dim", fitting));
    this.#isDrawn = true;
  }

  erase(): void {
    if (this.#isDrawn) process.stderr.write(ERASE_LINE);
    this.#isDrawn = false;
  }
}
