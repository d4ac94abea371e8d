// A file of JSON lines, with one writer and one reader.

import { disk } from "./aside.ts";
import { decode, encode } from "./protocol.ts";

const NEWLINE = 10;
const chunk = new Uint8Array(1 << 16);

/** @param file A path, or a descriptor that is open for appending. */
export function appendLine(file: string | number, value: unknown): void {
  const bytes = new TextEncoder().encode(`${encode(value)}\n`);
  const descriptor = typeof file === "number" ? file : disk.openSync(file, "a");
  try {
    for (let at = 0; at < bytes.length;) at += disk.writeSync(descriptor, bytes, at);
  } finally {
    if (descriptor !== file) disk.closeSync(descriptor);
  }
}

export class LineReader<T> {
  readonly #decoder = new TextDecoder();
  #position = 0;
  #partial = "";

  /** @param file A path is opened for each reading, so that no sanitizer finds it open. */
  constructor(public file: string | number) {}

  /** The whole lines that have come since the last time. */
  read(): T[] {
    const { file } = this;
    const descriptor = typeof file === "number" ? file : disk.openSync(file, "r");
    let hasLine = false;
    try {
      for (let size; (size = disk.readSync(descriptor, chunk, 0, chunk.length, this.#position)) > 0;) {
        const bytes = chunk.subarray(0, size);
        this.#position += size;
        this.#partial += this.#decoder.decode(bytes, { stream: true });
        hasLine ||= bytes.includes(NEWLINE);
      }
    } finally {
      if (descriptor !== file) disk.closeSync(descriptor);
    }
    if (!hasLine) return [];
    const lines = this.#partial.split("\n");
    this.#partial = lines.pop()!;
    return lines.map((line) => decode<T>(line));
  }
}
