import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { applyEdits, modify, parse, type ParseError } from "npm:jsonc-parser@^3.3.1";
import { TracelockError } from "../../shared/error.ts";

const BYTE_ORDER_MARK = /^\ufeff/;

export function findDenoManifest(root: string): string | undefined {
  return ["deno.json", "deno.jsonc"].map((name) => join(root, name)).find(existsSync);
}

/** The text of a JSON file that may have comments, and may not exist yet. Edits keep the comments. */
export class JsonFile {
  text: string;
  readonly #added = new Set<string>();

  /** Undefined if it cannot be read, as a fixture may well be meant not to. */
  static lenient(path: string): JsonFile | undefined {
    try {
      return new JsonFile(path);
    } catch {
      return undefined;
    }
  }

  constructor(readonly path: string) {
    const text = existsSync(path) ? readFileSync(path, "utf8").replace(BYTE_ORDER_MARK, "") : "";
    this.text = text.trim() ? text : "{}\n";
    const errors: ParseError[] = [];
    const value = parse(this.text, errors, { allowTrailingComma: true });
    if (errors.length === 0 && value?.constructor === Object) return;
    const line = this.text.slice(0, errors[0]?.offset ?? 0).split("\n").length;
    throw new TracelockError(
      `Cannot read ${path}: line ${line} is not part of a JSON object. Correct it first.`,
    );
  }

  get(...keys: string[]): unknown {
    return keys.reduce((value, key) => value?.[key], parse(this.text));
  }

  set(keys: string[], value: unknown): void {
    const indent = /^[ \t]+(?=")/m.exec(this.text)?.[0] ?? "  ";
    const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length };
    // Ahead of the user's properties: after the last, it would come between that and a comment on its line.
    const hasComments = /(?:^|\s)\/[/*]/.test(this.text);
    const getInsertionIndex = (properties: string[]): number =>
      (hasComments ? properties.filter((name) => this.#added.has(name)) : properties).length;
    this.text = applyEdits(
      this.text,
      modify(this.text, keys, value, { formattingOptions, getInsertionIndex }),
    );
    for (const key of keys) this.#added.add(key);
  }
}
