// Follows the README word for word, in an empty folder beside a checkout.

import assert from "node:assert/strict";
import { delimiter, dirname, join } from "node:path";
import { DENO, expectCode, Project, REPO } from "../e2e/project.ts";

const README = Deno.readTextFileSync(join(REPO, "README.md"));
const blocks = (language) =>
  [...README.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(([, code]) => code);

Deno.test("the README's commands and samples do what it says", async () => {
  using project = new Project({ "deno.json": null, "tracelock.config.ts": null });
  Deno.symlinkSync(REPO, project.path("tracelock"));
  for (const sample of blocks("ts")) {
    const [, file, code] = /^\/\/ (\S+)\n([^]*)/.exec(sample);
    project.write({ [`shop/${file}`]: code });
  }
  const env = { PATH: dirname(DENO) + delimiter + Deno.env.get("PATH") };
  const run = (command) => project.exec("sh", ["-c", command], { cwd: "shop", env });
  const inline = (command) => (assert.ok(README.includes(`\`${command}\``), command), run(command));
  const [, snapshot, message] = blocks("text");
  const [compare, ...install] = blocks("sh")[0].trim().split("\n");
  const calls = ["await reserve();", "await charge();"];
  const swap = () => project.edit("shop/checkout.ts", calls.join("\n  "), calls.reverse().join("\n  "));

  await run("git init -q; git add -A; git -c user.name=test -c user.email=test@example.com commit -qm first");
  swap();
  expectCode(await run(compare), 0, "`checkout` now calls `charge` before `reserve`");
  swap();

  for (const command of install) expectCode(await run(command), 0);
  assert.ok(project.read("shop/__traces__/checkout_test.ts.trace").includes(snapshot));

  swap();
  expectCode(await inline("deno task trace"), 1, "`checkout` now calls `charge` before `reserve`");
  expectCode(await inline("deno test -A --preload ./tracelock.config.ts"), 1, message);
  expectCode(await inline("deno task tracelock accept"), 0);
  expectCode(await inline("deno task trace"), 0);
});

Deno.test("every link between the pages leads somewhere", () => {
  const pages = [
    "README.md",
    ...[...Deno.readDirSync(join(REPO, "docs"))].filter(({ isFile }) => isFile).map(({ name }) =>
      `docs/${name}`
    ),
  ];
  const anchorOf = (heading) => heading.toLowerCase().replace(/[^\w -]/g, "").trim().replaceAll(" ", "-");
  for (const page of pages) {
    const text = Deno.readTextFileSync(join(REPO, page)).replace(/^```[^]*?^```/gm, "");
    for (const [, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(REPO, dirname(page), file) : join(REPO, page);
      assert.ok(Deno.statSync(target));
      const anchors = anchor && Deno.readTextFileSync(target).match(/^#+ .*/gm).map(anchorOf);
      assert.ok(!anchor || anchors.includes(anchor), `${page}: ${file}#${anchor}`);
    }
  }
});
