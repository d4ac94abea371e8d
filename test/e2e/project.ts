// A throwaway project on disk, and real `deno test` runs in it.

import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SERVICE_VARIABLES } from "../../src/harness/options/ci.ts";

export const REPO = fileURLToPath(new URL("../..", import.meta.url));

/** The Deno under test. CI sets this to run the core tests on the oldest supported version too. */
export const DENO = Deno.env.get("TRACELOCK_TEST_DENO") ?? Deno.execPath();

/** Keeps the outer run's settings from reaching the inner one. */
function cleanEnvironment() {
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => !SERVICE_VARIABLES.includes(name))
    .filter(([name]) =>
      !/^(CI|INIT_CWD|npm_execpath|TRACELOCK.*|GITHUB_.*|DENO_COVERAGE_DIR|FORCE_COLOR|RUST_BACKTRACE)$/.test(
        name,
      )
    );
  return { ...Object.fromEntries(inherited), NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" };
}

export function config(options = "") {
  return `import { setup } from "tracelock";\nexport default await setup(${options});\n`;
}

export class Project {
  root;
  #manifest;

  /** `files` go on top of a deno.json and a default configuration. A file set to null is left out. */
  constructor(files = {}, prefix = "tracelock_") {
    this.root = Deno.realPathSync(Deno.makeTempDirSync({ prefix }));
    const imports = {
      tracelock: new URL("../../mod.ts", import.meta.url).href,
      "tracelock/reporters": new URL("../../reporters/mod.ts", import.meta.url).href,
      "tracelock/rules": new URL("../../src/rules/mod.ts", import.meta.url).href,
    };
    this.#manifest = JSON.stringify({ imports, lock: false });
    this.write({
      "deno.json": this.#manifest,
      "tracelock.config.ts": config(),
      ...files,
    });
  }

  path(file) {
    return join(this.root, file);
  }

  write(files) {
    for (const [file, content] of Object.entries(files)) {
      if (content === null) continue;
      Deno.mkdirSync(dirname(this.path(file)), { recursive: true });
      Deno.writeFileSync(
        this.path(file),
        typeof content === "string" ? new TextEncoder().encode(content) : content,
      );
    }
  }

  read(file) {
    return Deno.readTextFileSync(this.path(file));
  }

  exists(file) {
    try {
      return !!Deno.lstatSync(this.path(file));
    } catch {
      return false;
    }
  }

  /** Replaces text that must be there. */
  edit(file, from, to) {
    const text = this.read(file);
    assert.ok(text.includes(from), `${file} does not contain ${from}`);
    this.write({ [file]: text.replace(from, () => to) });
  }

  /** Runs a program in the project. `output` is its standard output and then its standard error. */
  async exec(program, args, { env = {}, cwd = "." } = {}) {
    const variables = Object.entries({
      ...cleanEnvironment(),
      TRACELOCK_CACHE: this.path(".tracelock/cache"),
      ...env,
    }).filter(([, value]) => value !== undefined);
    const result = await new Deno.Command(program, {
      args,
      cwd: this.path(cwd),
      clearEnv: true,
      env: Object.fromEntries(variables),
      stdin: "null",
    }).output();
    const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => new TextDecoder().decode(bytes));
    return { code: result.code, stdout, stderr, output: stdout + stderr };
  }

  deno(args, options) {
    return this.exec(DENO, args, options);
  }

  /**
   * The arguments with which Deno runs the command. As in a task, it has the project's own imports where there are
   * any. Without them it starts a second time, which takes as long again.
   */
  command(cwd = ".") {
    const manifest = join(cwd, "deno.json");
    const isMapped = this.exists(manifest) && this.read(manifest) === this.#manifest;
    return ["run", "-A", "--no-check", ...isMapped ? ["--config=deno.json"] : [], join(REPO, "cli.ts")];
  }

  cli(args, options) {
    return this.deno([...this.command(options?.cwd), ...args], options);
  }

  /** `deno test` with the preload. */
  test(args = [], options) {
    return this.deno(
      ["test", "-A", "--no-check", "--preload", this.path("tracelock.config.ts"), ...args],
      options,
    );
  }

  /** Records the snapshots, which must succeed. */
  async update(args = [], options) {
    return expectCode(await this.test([...args, "--", "--update"], options), 0);
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.root, { recursive: true });
  }
}

/** Asserts the exit code, and that the output has each of `texts`. */
export function expectCode(run, code, ...texts) {
  assert.equal(run.code, code, run.output);
  for (const text of texts) {
    const isThere = typeof text === "string" ? run.output.includes(text) : text.test(run.output);
    assert.ok(isThere, `Expected ${text} in:\n${run.output}`);
  }
  return run;
}
