import process from "node:process";
import { createInterface } from "node:readline";
import { currentRuntime } from "../../runtime/current.ts";
import { counted, type Paint, painter, printable, withoutCommands } from "../../shared/terminal.ts";

const CHUNK_LENGTH = 1 << 16;

export const paint: Paint = (style, text) => painter(currentRuntime().hasColors())(style, text);

export function print(...lines: string[]): void {
  process.stdout.write(withoutCommands(lines.map((line) => `${line}\n`).join("")));
}

/** For output of any length. Keeps pace with the reader, and stops if it leaves. */
export async function printAll(lines: Iterable<string>): Promise<void> {
  let chunk = "";
  for (const line of lines) {
    chunk += `${withoutCommands(line)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    if (!await written(process.stdout, chunk)) return;
    chunk = "";
  }
  process.stdout.write(chunk);
}

/** Says something beside a command's result, on standard error. */
export function note(text: string): void {
  process.stderr.write(`${withoutCommands(text)}\n`);
}

export function printWarning(message: string): void {
  note(`${paint("yellow", "Warning")}: ${printableLines(message)}`);
}

export function printError(message: string): void {
  note(`${paint("red", "error")}: ${printableLines(message)}`);
}

export async function flush(): Promise<void> {
  await Promise.all([written(process.stdout, ""), written(process.stderr, "")]);
}

/** The first `most` items, each indented on its own line, and how many more there are. */
export function listed(items: readonly string[], most: number, indent = "  "): string[] {
  const more = items.length > most ? [`… and ${counted(items.length - most, "more", "more")}`] : [];
  return [...items.slice(0, most), ...more].map((item) => indent + item);
}

/** A test's name and file, safe for a terminal. */
export function testLabel({ file, name }: { file: string; name: string }): string {
  return `${printable(name)} ${paint("dim", `(${printable(file)})`)}`;
}

export function isInteractive(): boolean {
  return !!process.stdin.isTTY && !!process.stdout.isTTY;
}

/** Puts questions to the person at the terminal. */
export class Prompt {
  // The terminal itself edits the line, so answers that are typed ahead wait their turn.
  readonly #reader = createInterface({ input: process.stdin, terminal: false });
  readonly #lines = this.#reader[Symbol.asyncIterator]();

  /** The choice that the answer starts. A bare Enter gives `usual`, and the end of input undefined. */
  async choose<T extends string>(question: string, choices: readonly T[], usual: T): Promise<T | undefined> {
    const keys = choices.map((choice) => `[${paint("bold", choice[0]!)}]${choice.slice(1)}`);
    while (true) {
      process.stdout.write(`${question} ${keys.join(", ")} ${paint("dim", `(Enter: ${usual})`)} `);
      const { value, done } = await this.#lines.next();
      if (done) return undefined;
      const answer = value.trim().toLowerCase();
      const choice = answer ? choices.find((choice) => choice.startsWith(answer)) : usual;
      if (choice) return choice;
    }
  }

  close(): void {
    this.#reader.close();
  }
}

function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

function written(stream: NodeJS.WriteStream, text: string): Promise<boolean> {
  return new Promise((resolve) => stream.write(text, (error) => resolve(!error)));
}
