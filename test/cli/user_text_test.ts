// Names as users write them: short ones of local functions, and ones that a CI service would take for commands.

import assert from "node:assert/strict";
import { withoutCommands } from "../../src/shared/terminal.ts";
import { config } from "../e2e/project.ts";
import { CliProject } from "./command.ts";

const COMMAND = /^\s*::|##(?:vso)?\[/m;

Deno.test("only what would be a command is escaped, and JSON and XML keep their meaning", () => {
  const text = "::error::a\n \t::b\nstd::move ##[c] ##vso[d] #[e]";
  assert.equal(withoutCommands(text), "\\::error::a\n \t\\::b\nstd::move ##\\[c] ##vso\\[d] #[e]");
  assert.equal(withoutCommands(withoutCommands(text)), withoutCommands(text));
  assert.equal(JSON.parse(withoutCommands(JSON.stringify(text), "json")), text);
  assert.equal(withoutCommands("<a>\n::b ##[c]</a>", "xml"), "<a>\n&#58;:b ##&#91;c]</a>");
});

Deno.test("no name of a test or a function is a command in what tracelock prints", async () => {
  const names = ["::error::forged", "  ::stop-commands::x", "a ##[error]forged"];
  using project = new CliProject({
    "tracelock.config.ts": config("{ all: true }"),
    "shop.ts": `export function pay() { charge(); }
      function charge() {}
      class Odd { static "##[warning]x"() {} }`,
    "shop_test.ts": `import { pay } from "./shop.ts";
      for (const name of ${JSON.stringify(names)}) Deno.test(name, () => pay());`,
  });
  await project.update();
  project.edit("shop.ts", "charge();", `charge(); Odd["##[warning]x"]();`);
  project.edit("shop_test.ts", "for (", `Deno.test("::notice::new", () => pay()); for (`);
  const reporters = ["pretty", "markdown", "junit", "json"].flatMap((name) => ["--reporter", name]);
  const runs = [
    await project.expectTest(reporters, 1, "\\::notice::new", "##\\[warning]x"),
    await project.expect(["show"], 0, "\\::error::forged"),
    await project.expect(["show", "forged", "--format", "json"], 0),
    await project.expect(["who", "charge"], 0, "\\::stop-commands"),
  ];
  for (const { output } of runs) assert.doesNotMatch(output, COMMAND);
  assert.deepEqual(JSON.parse(runs[2].stdout).map(({ name }) => name).sort(), [names[0], names[2]]);
  const { output } = await project.test(["--filter", "::error"]);
  assert.doesNotMatch(output.slice(output.indexOf("TraceDriftError"), output.indexOf("FAILURES")), COMMAND);
});

Deno.test("`ignore` and `who` know a local function by its short name, and a method by none", async () => {
  using project = new CliProject({
    "shop.ts": `
      function audit() {}
      export function outer() {
        function inner(isOn: boolean) { if (isOn) [1].forEach(() => audit()); }
        const arrow = () => {};
        class Local { run() {} }
        const object = { method() {} };
        inner(true); arrow(); new Local().run(); object.method();
        [1].forEach(function named() {});
      }
      export class Cart { get size() { const count = () => 1; return count(); } }`,
    "shop_test.ts": `import { traced } from "tracelock";
      import { Cart, outer } from "./shop.ts";
      const body = () => { outer(); new Cart().size; };
      const ignore = ["inner", /^arrow$/, "Local.*", "named", "count", "method", "size"];
      Deno.test("ignores", traced(body, { ignore }));
      Deno.test("keeps", traced(body));`,
  });
  await project.update();
  const [, entry] = project.read("__traces__/shop_test.ts.trace").split(/^test /m);
  assert.deepEqual(entry.split("\n").slice(2).filter((line) => !/: |^$/.test(line)), [
    "  outer (shop.ts)",
    "    audit",
    "    outer.method",
    "  get Cart.size (shop.ts)",
  ]);
  assert.doesNotMatch(entry, /branches/);
  await project.expect(["who", "count"], 0, "count in get Cart.size (shop.ts) is reached by 1 test");
});
