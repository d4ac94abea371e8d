import { Buffer, isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { messageOf, TracelockError } from "../../shared/error.ts";

/** `latin1` stands for every code page, since it gives each byte back as it came. */
type Encoding = "utf8" | "utf16le" | "utf16be" | "latin1";

/** One of the user's files, which may not exist yet. What is not edited keeps its bytes. */
export class TextFile {
  /** Without the byte order mark. */
  text: string;
  readonly encoding: Encoding;
  readonly exists: boolean;
  readonly #original: string;
  readonly #mark: string;

  constructor(readonly path: string) {
    this.exists = existsSync(path);
    let bytes: Buffer;
    try {
      bytes = this.exists ? readFileSync(path) : Buffer.alloc(0);
    } catch (error) {
      throw new TracelockError(`Cannot read ${path}: ${messageOf(error)}`);
    }
    this.encoding = encodingOf(bytes);
    const text = this.encoding === "utf16be"
      ? bytes.swap16().toString("utf16le")
      : bytes.toString(this.encoding);
    this.#mark = (this.encoding === "latin1" ? /^\xef\xbb\xbf/ : /^\ufeff/).exec(text)?.[0] ?? "";
    this.text = this.#original = text.slice(this.#mark.length);
  }

  get isEdited(): boolean {
    return this.text !== this.#original;
  }

  get hasMark(): boolean {
    return this.#mark !== "";
  }

  get newline(): string {
    return /\r?\n/.exec(this.text)?.[0] ?? "\n";
  }

  get bytes(): Uint8Array {
    const text = this.#mark + this.text;
    return this.encoding === "utf16be"
      ? Buffer.from(text, "utf16le").swap16()
      : Buffer.from(text, this.encoding);
  }

  appendLine(line: string): void {
    this.text += (/[^\n]$/.test(this.text) ? this.newline : "") + line + this.newline;
  }
}

/** With no mark, UTF-16 shows by the zero beside its first character. */
function encodingOf(bytes: Buffer): Encoding {
  if (bytes.length > 0 && bytes.length % 2 === 0) {
    if (bytes.readUInt16LE() === 0xfeff || bytes[1] === 0) return "utf16le";
    if (bytes.readUInt16BE() === 0xfeff || bytes[0] === 0) return "utf16be";
  }
  return isUtf8(bytes) ? "utf8" : "latin1";
}
