import { existsSync } from "node:fs";
import { join } from "node:path";
import { TracelockError } from "../../shared/error.ts";
import { type JsonNode, JsonSyntaxError, parseLooseJson } from "./loose_json.ts";
import { TextFile } from "./text_file.ts";

export function findDenoManifest(root: string): string | undefined {
  return ["deno.json", "deno.jsonc"].map((name) => join(root, name)).find(existsSync);
}

/** A manifest or a file of settings. An edit formats what it adds like its neighbours, and leaves them alone. */
export class JsonFile extends TextFile {
  #root: JsonNode | undefined;

  /** Undefined if it cannot be read, as a fixture may well be meant not to. */
  static lenient(path: string): JsonFile | undefined {
    try {
      return new JsonFile(path);
    } catch {
      return undefined;
    }
  }

  constructor(path: string) {
    super(path);
    try {
      this.#root = parseLooseJson(this.text);
    } catch (error) {
      throw this.#refusal(
        error instanceof JsonSyntaxError ? error.offset : 0,
        "is not part of a JSON object",
      );
    }
    if (this.#has([])) this.#expect(this.#root!, "{", "the file");
  }

  get(...keys: string[]): unknown {
    return this.#nodeAt(keys)?.value;
  }

  set(keys: string[], value: unknown): void {
    if (!this.#root) {
      this.appendLine("{}");
      this.#root = parseLooseJson(this.text);
    }
    const old = this.#nodeAt(keys);
    if (old) return this.#splice(old.start, old.end, JSON.stringify(value));
    const above = keys.slice(0, -1);
    if (!this.#has(above)) this.set(above, {});
    const parent = this.#expect(this.#nodeAt(above)!, "{", `"${above.join(".")}"`);
    this.#add(parent, `${JSON.stringify(keys.at(-1))}: ${JSON.stringify(value)}`);
  }

  /** Adds to the end of an array, which need not exist yet. */
  push(keys: string[], item: string): void {
    if (!this.#has(keys)) this.set(keys, []);
    this.#add(this.#expect(this.#nodeAt(keys)!, "[", `"${keys.join(".")}"`), JSON.stringify(item));
  }

  /** Edits a string as it is written, with its quotes and escapes. */
  rewrite(keys: string[], edit: (written: string) => string): void {
    const { start, end } = this.#nodeAt(keys)!;
    this.#splice(start, end, edit(this.text.slice(start, end)));
  }

  #has(keys: string[]): boolean {
    return (this.get(...keys) ?? null) !== null;
  }

  #nodeAt(keys: string[]): JsonNode | undefined {
    return keys.reduce((node, name) => node?.members?.findLast(({ key }) => key === name)?.node, this.#root);
  }

  #add({ start, end, members }: JsonNode, entry: string): void {
    const { text, newline } = this;
    const last = members!.at(-1);
    const isOneLine = !text.slice(last?.node.end ?? start, end).includes("\n");
    if (isOneLine && last) return this.#splice(last.node.end, last.node.end, `, ${entry}`);
    if (isOneLine && text[start] === "[") return this.#splice(start + 1, start + 1, entry);

    const outer = this.#indentAt(start);
    const step = /^[ \t]+(?=["'\w])/m.exec(text)?.[0] ?? "  ";
    const indent = last && text.slice(start, last.start).includes("\n")
      ? this.#indentAt(last.start)
      : outer + step;
    // After any comment, which belongs to the line before.
    const lineEnd = isOneLine ? undefined : /\r?\n\s*$/.exec(text.slice(start, end - 1))?.index;
    const at = lineEnd === undefined ? end - 1 : start + lineEnd;
    const added = newline + indent + entry + (last?.hasComma ? "," : "") + (isOneLine ? newline + outer : "");
    if (!last || last.hasComma) this.#splice(at, at, added);
    else this.#splice(last.node.end, at, `,${text.slice(last.node.end, at)}${added}`);
  }

  #indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.text.lastIndexOf("\n", offset) + 1))![0];
  }

  #splice(start: number, end: number, text: string): void {
    this.text = this.text.slice(0, start) + text + this.text.slice(end);
    this.#root = parseLooseJson(this.text);
  }

  #expect(node: JsonNode, opening: "{" | "[", name: string): JsonNode {
    if (this.text[node.start] === opening) return node;
    throw this.#refusal(node.start, `should make ${name} ${opening === "{" ? "an object" : "an array"}`);
  }

  #refusal(offset: number, problem: string): TracelockError {
    const line = this.text.slice(0, offset).split("\n").length;
    return new TracelockError(`Cannot read ${this.path}: line ${line} ${problem}. Correct it first.`);
  }
}
