import assert from "node:assert/strict";
import { DenoConfig } from "../../src/cli/project/deno_config.ts";
import { permissionFlags } from "../../src/cli/runner/deno_permissions.ts";
import { Arguments } from "../../src/cli/terminal/arguments.ts";
import { CliProject } from "./command.ts";

const options = { update: { short: "u", help: "" }, reporter: { value: "NAME", help: "" } };

Deno.test("a command takes its own options, and passes the rest on in order", () => {
  const words = [
    "--filter",
    "x",
    "-u",
    "--reporter",
    "a",
    "-RW=hooks,u",
    "--reporter=b=c",
    "src/",
    "--",
    "-u",
  ];
  const args = new Arguments("test", { options, passesOn: "runner" }, words);
  assert.deepEqual(args.list("reporter"), ["a", "b=c"]);
  assert.ok(args.has("update") && !args.has("help"));
  assert.deepEqual(args.rest, ["--filter", "x", "-RW=hooks,u", "src/", "--", "-u"]);
});

Deno.test("everything after a script is the script's", () => {
  const args = new Arguments("run", { options, passesOn: "script" }, ["-c", "deno.json", "main.ts", "-u"]);
  assert.deepEqual(
    [args.rest, args.script, args.has("update")],
    [["-c", "deno.json"], ["main.ts", "-u"], false],
  );
});

Deno.test("misuse is refused with the remedy", () => {
  const parse = (...words) => () => new Arguments("diff", { options, mostOperands: 1 }, words);
  assert.throws(parse("--reportr"), /Did you mean --reporter\? See `tracelock diff --help`/);
  assert.throws(parse("--reporter", "-u"), /--reporter needs a value/);
  assert.throws(parse("--update=no"), /takes no value/);
  assert.throws(parse("a", "b"), /"b" is one argument too many/);
});

Deno.test("permissions are added to a list, and never narrow a bare flag", () => {
  const flags = (...args) =>
    permissionFlags("test", args, DenoConfig.find("/", ["--no-config"]), { folders: ["/out"] });
  assert.deepEqual(flags("--parallel", "--", "-R"), ["-A"]);
  assert.deepEqual(flags("--allow-all"), []);
  assert.deepEqual(flags("-REW"), []);
  assert.deepEqual(flags("-REW=mine"), ["--allow-write=/out"]);
  assert.deepEqual(flags("-REW", "--allow-write=mine"), ["--allow-write=/out"]);
  assert.deepEqual(flags("-cAPP.json"), ["-A"]);
  assert.deepEqual(flags("-EWR=mine"), ["--allow-read=/out"]);
  assert.deepEqual(flags("-R", "--allow-write"), ["--allow-env=CI,TRACELOCK,TRACELOCK_UPDATE,TRACELOCK_RUN"]);
});

Deno.test("every command has help with an example, and a section in the manual", async () => {
  using project = new CliProject();
  const { stdout } = await project.expect(["--help"], 0);
  const names = [.../Commands:\n([^]*?)\n\n/.exec(stdout)[1].matchAll(/^ {2}(\w+)/gm)].map(([, name]) =>
    name
  );
  assert.equal(names.join(" "), "init test compare review accept show who diff run stability prune merge");
  const manual = Deno.readTextFileSync(new URL("../../docs/cli.md", import.meta.url));
  for (const name of names) {
    const help = await project.expect([name, "--help"], 0, new RegExp(`Examples:\n.*tracelock ${name}`));
    const section = manual.split(/^## /m).find((text) => text.startsWith(`${name}\n`));
    for (const [, flag] of help.stdout.matchAll(/^ {2}(?:-\w,| {3}) (--(?!help)[\w-]+)/gm)) {
      assert.ok(section.includes(flag), `docs/cli.md lacks ${flag} of ${name}`);
    }
  }
  await project.expect(["tset"], 2, `Did you mean "test"?`);
});
