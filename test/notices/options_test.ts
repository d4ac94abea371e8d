// Entries of options that match nothing.

import assert from "node:assert/strict";
import { LABEL_STARTS } from "../../src/adapters/built_in/label_starts.ts";
import { asWildcard, mayBeBuiltInEffect } from "../../src/notices/options/names.ts";
import { CliProject } from "../cli/command.ts";
import { expectCode, REPO } from "../e2e/project.ts";

const FILES = {
  "tracelock.config.ts": `import { setup } from "tracelock";
    import { never } from "tracelock/rules";
    export default await setup({
      all: true,
      include: ["src", "src/**/*.vue", "@db/redis"],
      libraries: ["@db/redis"],
      spy: { clock: { now() {} } },
      ignore: ["log", "lgo", "Ledger.post", "Cart.post", "clock.now", "clock.nwo", "store.get", "*.tarce", "fs.*", "old"],
      keep: [/^Car[t]/, /^Crat/, /anything|else/],
      adapters: [
        { name: "a", module: "jsr:@db/redis", attach() {} },
        { name: "b", module: /ledger\\.ts$/, attach() { "queue push"; } },
        { name: "c", module: /legder/, attach() {} },
      ],
      rules: [never(["wipe", "Banner", "chargeCard"]), never("postgres DROP *"), never("queue *"), never("fetch")],
      acknowledge: ["ignore:old"],
    });`,
  "src/cart.ts": `export class Cart { total() { log(); } }\nfunction log() {}`,
  "src/ledger.ts": `export class Ledger { post(): void {} }`,
  "src/admin.ts": `// It was chargeCard once.\nexport const wipe = (table: string): void => {};`,
  "src/banner.tsx": `export const Banner = () => <p/>;`,
  "cart_test.ts": `import { traced } from "tracelock";
    import { Cart } from "./src/cart.ts";
    Deno.test("totals", traced(function chargeCard() { new Cart().total(); }, { ignore: ["totl"] }));`,
  "ledger_test.ts": `import { traced } from "tracelock";
    import { Ledger } from "./src/ledger.ts";
    Deno.test("posts", traced(() => new Ledger().post(), { spy: { store: { get() {} } } }));`,
};

const UNMATCHED = [
  "adapters:jsr:@db/redis",
  "ignore:*.tarce",
  "ignore:Cart.post",
  "ignore:clock.nwo",
  "ignore:lgo",
  "ignore:totl",
  "include:@db/redis",
  "include:src/**/*.vue",
  "keep:/^Crat/",
  "libraries:@db/redis",
  "never:chargeCard",
  "never:fetch",
];

Deno.test("entries that match nothing are told, and no others, however the run is cut", async () => {
  using project = new CliProject(FILES);
  project.edit("deno.json", `"imports":{`, `"imports":{"@db/redis":"jsr:@db/redis@1",`);
  const subjectsOf = async (...args) => {
    const { stdout } = await project.expect([...args, "--reporter=json"], 0);
    return JSON.parse(stdout).notices.flatMap(({ subjects }) => subjects);
  };
  const shard = (index) =>
    subjectsOf("test", "--no-check", "-u", `--shard=${index}/2`, `--bundle=${index}.zip`);
  const shards = [await shard(1), await shard(2)];
  assert.deepEqual(shards, [UNMATCHED, UNMATCHED.filter((subject) => subject !== "ignore:totl")]);
  // Only a whole run can tell that no module has a URL.
  assert.deepEqual(await subjectsOf("merge", "1.zip", "2.zip"), ["adapters:/legder/", ...UNMATCHED]);

  const { output } = expectCode(
    await project.test(),
    0,
    "tracelock: The option `ignore` has `lgo`, which matches no function or effect.\n"
      + "  Correct it or remove it: the nearest name is `log`. "
      + "To leave it so, add `acknowledge: [\"ignore:lgo\"]` to tracelock's options.",
    "For those effects, write `fetch *`.",
  );
  assert.deepEqual(
    Array.from(output.matchAll(/`acknowledge: \["(.*)"\]`/g), ([, subject]) => subject),
    UNMATCHED,
  );
});

Deno.test("what may be the label of a built-in effect is never taken for a typo", () => {
  for (const pattern of [
    "redis FLUSHALL",
    "fetch * https://live.example*",
    "*DROP*",
    "post*",
    "respond",
    /^kv\.del/,
  ]) {
    assert.ok(mayBeBuiltInEffect(asWildcard(pattern)), `${pattern}`);
  }
  for (const pattern of ["postgress *", "runJob", "responder", "*Cache", /^fetchAll?/]) {
    assert.ok(!mayBeBuiltInEffect(asWildcard(pattern)), `${pattern}`);
  }
  for (const pattern of [/charge/, /^a|b/, /^(a)/]) assert.equal(asWildcard(pattern), undefined);
});

Deno.test("every built-in effect in the released corpus begins as is listed", async () => {
  const { stdout } = await new Deno.Command("git", {
    args: ["grep", "-h", "\\[effect\\]", "test/fixtures/released/*.trace"],
    cwd: REPO,
  }).output();
  const lines = new TextDecoder().decode(stdout).trim().split("\n");
  const unlisted = lines.filter((line) => !LABEL_STARTS.some((start) => line.includes(` ${start}`)));
  assert.ok(lines.length > 20);
  // The corpus has one adapter of its own.
  assert.deepEqual(unlisted.filter((line) => !line.includes("mail receipt")), []);
});
