import type { Violation } from "../report/report.ts";
import { type Paint, printable } from "../shared/terminal.ts";

export interface TellingSettings {
  paint: Paint;
  /** Turns a path from the project root into one from the working folder. */
  pathTo(file: string): string;
}

/** Explains each violation of a test file once, and only mentions it after that. */
export class ViolationTeller {
  /** The test in which each was explained. */
  readonly #toldIn = new Map<string, string>();

  constructor(readonly settings: TellingSettings) {}

  message(test: string, violations: readonly Violation[]): string {
    const count = new Set(violations.map(({ rule }) => rule)).size;
    const isNews = violations.some(({ id }) => (this.#toldIn.get(id) ?? test) === test);
    return [
      `"${printable(test)}" breaks ${count === 1 ? "a rule" : `${count} rules`}.`,
      ...violations.map((violation) =>
        this.#linesOf(test, violation).map((line) => line && `  ${line}`).join("\n")
      ),
      ...isNews
        ? ["An update cannot accept this. Mend the code, or give the rule an `except` with the reason."]
        : [],
    ].join("\n\n") + "\n";
  }

  /** For `tracelock test`, which explains each when the run is over. */
  briefMessage([first, ...others]: readonly Violation[]): string {
    return `${printable(first!.rule)} is broken: ${printable(first!.summary)}${
      others.length > 0 ? `, and ${others.length} more` : ""
    }.`;
  }

  #linesOf(test: string, { id, rule, summary, path, location }: Violation): string[] {
    const { paint, pathTo } = this.settings;
    const earlier = this.#toldIn.get(id) ?? test;
    this.#toldIn.set(id, earlier);
    const head = [paint("bold", printable(rule)), printable(summary)];
    if (earlier !== test) return [`${head.join(": ")} ${paint("dim", `(as in "${printable(earlier)}")`)}`];
    const calls = path.map(({ name, file }, depth) =>
      `${"  ".repeat(depth + 1)}${printable(name)}${
        file && file !== path[depth - 1]?.file ? paint("dim", ` (${printable(file)})`) : ""
      }`
    );
    return [
      ...head,
      "",
      ...calls,
      ...location ? ["", `at ${printable(pathTo(location.file))}:${location.line}`] : [],
    ];
  }
}
