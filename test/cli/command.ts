// Runs the real command in a throwaway project.

import { DENO, expectCode, Project } from "../e2e/project.ts";

/** Two edits apart: `SWAP` changes the tests "pays" and "both", and `WAVE` changes "greets" and "both". */
export const SHOP = {
  "shop.ts": `export function pay() { reserve(); charge(); }
function reserve() {}
function charge() { for (let i = 0; i < 3; i++) round(); }
function round() {}
`,
  "mail.ts": `export function greet() { hello(); }
function hello() {}
function wave() { hello(); }
`,
  "shop_test.ts": `import { traced } from "tracelock";
import { greet } from "./mail.ts";
import { pay } from "./shop.ts";
Deno.test("pays", traced(() => pay()));
Deno.test("both", traced(() => { pay(); greet(); }));
`,
  "mail_test.ts": `import { traced } from "tracelock";
import { greet } from "./mail.ts";
Deno.test("greets", traced(() => greet()));
`,
};
export const SWAP = ["shop.ts", "reserve(); charge();", "charge(); reserve();"];
export const WAVE = ["mail.ts", "greet() { hello(); }", "greet() { hello(); wave(); }"];
export const SHOP_TRACE = "__traces__/shop_test.ts.trace";
export const MAIL_TRACE = "__traces__/mail_test.ts.trace";

export class CliProject extends Project {
  /** Runs the command, and checks its exit code and output. */
  async expect(args, code, ...texts) {
    return expectCode(await this.cli(args), code, ...texts);
  }

  /** `tracelock test`, with no type check. */
  expectTest(args, code, ...texts) {
    return this.expect(["test", "--no-check", ...args], code, ...texts);
  }

  /** Runs the command in a pseudo-terminal, where `answers` are typed. */
  inTerminal(args, answers) {
    const line = [DENO, ...this.command(), ...args].map((word) => `'${word}'`).join(" ");
    const script = Deno.build.os === "darwin"
      ? `script -q /dev/null ${line}`
      : `script -qec "${line}" /dev/null`;
    return this.exec("sh", ["-c", `printf '${answers.join("\\n")}\\n' | ${script}`]);
  }

  /** Starts the command, for a test to follow and to interrupt. */
  start(args) {
    const child = new Deno.Command(DENO, {
      args: [...this.command(), ...args],
      cwd: this.root,
      env: { NO_COLOR: "1", CI: "", TRACELOCK_UPDATE: "" },
      stdin: "null",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    const chunks = child.stdout.pipeThrough(new TextDecoderStream())[Symbol.asyncIterator]();
    let unread = "";
    return {
      /** Resolves to the output up to and with `text`. */
      async until(text) {
        while (!unread.includes(text)) {
          const { value, done } = await chunks.next();
          if (done) throw new Error(`Expected ${text} in:\n${unread}`);
          unread += value;
        }
        const read = unread.slice(0, unread.indexOf(text) + text.length);
        unread = unread.slice(read.length);
        return read;
      },
      async interrupt() {
        child.kill("SIGINT");
        for await (const chunk of chunks) unread += chunk;
        return { code: (await child.status).code, output: unread };
      },
    };
  }

  async git(...args) {
    expectCode(
      await this.exec("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args]),
      0,
    );
  }

  async commit(folder = ".") {
    await this.git("-C", folder, "add", "--all");
    await this.git("-C", folder, "commit", "--quiet", "--message=edit");
  }
}

/** A project with one commit, in a repository at `folder`. */
export async function committed(files, folder = ".") {
  const project = new CliProject(files);
  await project.git("init", "--quiet", folder);
  await project.commit(folder);
  return project;
}

/** The shop, with its snapshots recorded. */
export async function recordedShop(files = {}) {
  const project = new CliProject({ ...SHOP, ...files });
  await project.update();
  return project;
}
