// A repository beside the checkout, and a second clone of it that is not.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expectCode, REPO } from "../e2e/project.ts";

const GIT = "git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false";

/** The blocks of one language in a section of a page. */
export function blocksOf(page, heading, language = "sh") {
  const text = Deno.readTextFileSync(join(REPO, "docs", page));
  const section = text.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
  return [...section.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(([, code]) =>
    code
  );
}

/** The commands that a message tells the user to type. */
export function commandsIn({ stdout }) {
  return [...stdout.matchAll(/ with `([^`]+)`/g)].map(([, command]) => command);
}

export class Clone {
  /** @param programs They come first on the PATH, which has no other Deno. */
  constructor(home, folder, programs) {
    Object.assign(this, { home, folder, programs });
  }

  static async create(home, folder, programs, files) {
    const clone = new Clone(home, folder, programs);
    clone.write(files);
    await clone.sh("git init --quiet");
    await clone.commit();
    return clone;
  }

  path(file) {
    return this.home.path(join(this.folder, file));
  }

  write(files) {
    for (const [file, text] of Object.entries(files)) this.home.write({ [join(this.folder, file)]: text });
  }

  edit(file, from, to) {
    this.home.edit(join(this.folder, file), from, to);
  }

  /** Runs lines in a shell, and checks the exit code and the output. */
  async sh(lines, code = 0, ...texts) {
    const others = Deno.env.get("PATH").split(delimiter).filter((folder) =>
      !existsSync(join(folder, "deno"))
    );
    const env = {
      PATH: [...this.programs.map(dirname), ...others].join(delimiter),
      npm_config_prefer_offline: "true",
      npm_config_audit: "false",
      DENO_INSTALL_ROOT: this.home.path("global"),
      TRACELOCK_CACHE: this.path(".tracelock/cache"),
    };
    return expectCode(await this.home.exec("sh", ["-ec", lines], { cwd: this.folder, env }), code, ...texts);
  }

  commit() {
    return this.sh(`git add --all; ${GIT} commit --quiet --message=edit`);
  }

  /** Commits everything, and clones it to where `../tracelock` leads nowhere. */
  async second() {
    await this.commit();
    await this.sh(`git clone --quiet . ../far/${this.folder}`);
    assert.ok(!this.home.exists("far/tracelock"));
    return new Clone(this.home, `far/${this.folder}`, this.programs);
  }
}
