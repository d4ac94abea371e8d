import assert from "node:assert/strict";
import { join } from "node:path";
import { git } from "../../bench/study/replay/commits.ts";
import { expectCode, Project, REPO } from "../e2e/project.ts";

const shop = (helper, body) =>
  `export function order() { ${body} }\nfunction ${helper}() {}\nfunction audit() {}\n`;
const test = (name) => `import { order } from "./shop.ts";\nDeno.test("${name}", () => order());\n`;

Deno.test("a replay gives each commit its worst impact, and checks a fix with its parent's tests", async () => {
  using project = new Project({});
  const commit = (subject, files) => {
    for (const [file, text] of Object.entries(files)) Deno.writeTextFileSync(join(project.root, file), text);
    git(project.root, "add", ".");
    git(project.root, "-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "-qm", subject);
    return git(project.root, "rev-parse", "HEAD");
  };
  git(project.root, "init", "-q");
  commit("Begin", { "shop.ts": shop("save", "save();"), "shop_test.ts": test("orders") });
  commit("refactor: rename", { "shop.ts": shop("store", "store();") });
  const head = commit("fix(shop): audit", {
    "shop.ts": shop("store", "audit(); store();"),
    "shop_test.ts": test("audits"),
  });
  const replay = (...args) =>
    project.deno(["task", "--quiet", "--config", join(REPO, "deno.json"), "study", "replay", ".", ...args], {
      env: { INIT_CWD: project.root },
    });

  expectCode(
    await replay("HEAD~2..HEAD", "--json=replay.jsonl"),
    0,
    "`save` was renamed to `store`",
    "`order` now calls `audit`",
    "| refactor | 1 | 0 | 1 | 0 | 0 | 0 | 0 |",
    "| fix | 1 | 0 | 0 | 1 | 0 | 0 | 1 |",
  );
  const replays = project.read("replay.jsonl").trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual(replays.map(({ tests }) => tests), [{ refactor: 1 }, { flow: 1 }]);
  assert.equal(git(project.root, "status", "--porcelain", "--untracked-files=no"), "");

  Deno.writeTextFileSync(join(project.root, "commits.tsv"), `folder\tcommit\tclass\n.\t${head}\n`);
  expectCode(await replay("commits.tsv"), 2, "commits.tsv:2 needs a folder, a commit and a class");
});
