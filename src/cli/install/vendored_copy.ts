// A copy of a checkout's sources inside the project, for a team to commit.

import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { relativePath } from "../../harness/project.ts";
import { TracelockError } from "../../shared/error.ts";
import { writeFile } from "../project/project.ts";

/** Hidden, so that most tools pass over it. Deno keeps `vendor` for itself. */
export const VENDORED = ".vendor/tracelock";

const SOURCES = ["src", "reporters"];
/** The project's compiler options and lint rules are not those that this code was written for. */
const HEADER = `// deno-coverage-ignore-file
// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck
`;
const IGNORE_NOTHING = "# Written by `tracelock init`, which replaces this folder. Commit all of it.\n!*\n";

export class VendoredCopy {
  readonly #files = new Map<string, string>();

  /** @param path Absolute, as is `checkout`. */
  constructor(checkout: string, readonly path: string) {
    if (this.exists && filesIn(path).length > 0 && !existsSync(join(path, "src", "cli"))) {
      throw new TracelockError(
        `Cannot copy tracelock to ${path}, which holds something else. Move that first.`,
      );
    }
    const inner = SOURCES.flatMap((folder) =>
      filesIn(join(checkout, folder)).map((file) => `${folder}/${file}`)
    );
    for (const file of ["LICENSE", "mod.ts", "cli.ts", ...inner]) {
      const text = readFileSync(join(checkout, file), "utf8");
      this.#files.set(file, file.endsWith(".ts") && !text.startsWith(HEADER) ? HEADER + text : text);
    }
    // The project may well ignore a name that we use, such as `coverage`.
    this.#files.set(".gitignore", IGNORE_NOTHING);
    this.#files.set(".gitattributes", "* -text linguist-generated linguist-vendored\n");
  }

  get exists(): boolean {
    return existsSync(this.path);
  }

  get isEdited(): boolean {
    return this.#outdated().length + this.#leftOver().length > 0;
  }

  /** The npm packages that it imports, each with its range. */
  get packages(): Map<string, string> {
    const imports = [...this.#files.values()].join("").matchAll(
      /(?:from |import\()"npm:(@?[^@"]+)@([^"/]+)/g,
    );
    return new Map([...imports].map(([, name, range]) => [name!, range!] as const).sort());
  }

  write(): void {
    for (const file of this.#leftOver()) rmSync(join(this.path, file));
    for (const [file, text] of this.#outdated()) writeFile(join(this.path, file), text);
  }

  #outdated(): [string, string][] {
    return [...this.#files].filter(([file, text]) =>
      !existsSync(join(this.path, file)) || readFileSync(join(this.path, file), "utf8") !== text
    );
  }

  #leftOver(): string[] {
    return SOURCES.flatMap((folder) => filesIn(join(this.path, folder)).map((file) => `${folder}/${file}`))
      .filter((file) => !this.#files.has(file));
  }
}

function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true }).filter((item) => item.isFile())
    .map(({ parentPath, name }) => relativePath(folder, join(parentPath, name)));
}
