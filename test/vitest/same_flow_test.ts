// Neither the runner nor its coverage shows in an entry, and tracing does not show in the coverage.

import assert from "node:assert/strict";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expectCode, REPO } from "../e2e/project.ts";
import { vitestConfig, vitestProject } from "./project.ts";

const FILES = {
  "vitest.config.ts": `import config from "./tracelock.config.ts";\n${
    vitestConfig("config", "coverage: { reporter: ['json'], include: ['src/**', '*.config.ts'] }")
  }`,
  "tracelock.config.ts": `import { defineAdapter, setup } from "tracelock";
    import { noNPlusOne } from "tracelock/rules";
    const mail = defineAdapter({
      name: "mail",
      module: "./src/mail.js",
      attach: ({ mailer }, hooks) => hooks.effect(mailer, "send", ({ args }) => "mail " + args[0]),
    });
    export default await setup({ all: true, rules: [noNPlusOne()], adapters: [mail], exclude: ["src/mail.js"] });`,
  "src/mail.js": "export const mailer = { send(to) { return to; } };\n",
  "src/limits.js": `export const most = 3;
    export function isBig(n) { return n > most; }
    export class Base { kind() { return "base"; } }
    export default (n) => n < 0;`,
  "src/lazy.js": "export default async function() { return 1; }\n",
  "src/unused.ts": "export const never = (n: number) => n ? 1 : 2;\n",
  "src/orders.ts": `import { readFileSync as read } from "node:fs";
    import Database from "better-sqlite3";
    import { setTimeout as sleep } from "node:timers/promises";
    import isNegative, { Base, isBig as isLarge, most } from "./limits.js";
    import * as limits from "./limits.js";
    import { mailer } from "./mail.js";
    export * from "./limits.js";
    const db = new Database(":memory:");
    db.exec("create table orders (id integer)");
    export class Order extends Base {
      size = () => ({ most });
      get label() { return this.kind(); }
    }
    export function grade(n: number, fallback = isLarge(1)) {
      if (isNegative(n)) throw new RangeError("negative");
      else if (isLarge(n) && [n].some((m) => m > limits.most)) mailer.send("boss");
      else if (JSON.stringify({ most, n }) === "") {} else { if (n) n++; }
      for (const step of [1, 2]) if (step > n) continue; else n += new Order().size().most;
      switch (n) {
        case 0:
        case most: return fallback;
        default: return limits.isBig(n) ? [n].map(isLarge) : undefined;
      }
    }
    export async function place(ids: number[]) {
      try { grade(-1); } catch { new Order().label; }
      if (ids.length > 0) await (await import("./lazy.js")).default();
      for (let waits = 0; waits < 2; waits++) await sleep(1);
      for (const id of ids) db.prepare("select * from orders where id = ?").get(id);
      return read("package.json").length;
    }`,
};

const tests = (runner) => `import { describe, it } from "${runner}";
  import { traced } from "tracelock";
  import { Cart } from "./src/cart.ts";
  import { checkout } from "./src/checkout.ts";
  import { grade, place } from "./src/orders.ts";
  describe("orders", () => {
    it("grades", traced(() => void [0, 1, 9].map((n) => grade(n)), { values: true }));
    it("places", () => place([1]));
    it("floats", () => void place([]));
    it("places many", () => place([1, 2, 3, 4, 5, 6]));
  });
  describe("orders", () => it("checks out\\t", async () => void await checkout(new Cart().add({ sku: "a", cents: 5 }))));`;

Deno.test("a flow has the entry that it has under node:test, and Vitest's coverage is as untraced", async (t) => {
  using project = await vitestProject(FILES);
  cpSync(join(REPO, "test/fixtures/shop/src"), project.path("src"), { recursive: true });
  // Vite compiles `using` away, and Node a member of an enum.
  project.edit("src/checkout.ts", "using _lock", "const _lock");
  project.edit("src/cart.ts", "sum + Limit.Bulk", "sum + 3");
  const snapshot = "__traces__/a.test.ts.trace";
  const broken = ["places many", "noNPlusOne()", /at src\/orders\.ts:29/];
  project.write({ "a.test.ts": tests("node:test") });
  const flags = [
    "--experimental-transform-types",
    "--import",
    "./tracelock.config.ts",
    "--test-update-snapshots",
  ];
  expectCode(await project.node([...flags, "--test"]), 1, ...broken);
  const byNode = project.read(snapshot);
  for (
    const line of ["select * from orders", "mail boss [effect]", "if (isLarge(n) && ", "fs.readFileSync"]
  ) {
    assert.ok(byNode.toLowerCase().includes(line.toLowerCase()), `${line} in\n${byNode}`);
  }
  project.write({ "a.test.ts": tests("vitest") });
  const record = async (...args) => {
    rmSync(project.path(snapshot), { force: true });
    expectCode(await project.vitest([...args, "-u"]), 1, ...broken, "1 failed | 4 passed");
    assert.equal(project.read(snapshot), byNode);
  };

  await t.step("without coverage", () => record());
  for (const provider of ["v8", "istanbul"]) {
    await t.step(`with ${provider}`, async () => {
      const coverage = [
        "--coverage.enabled",
        `--coverage.provider=${provider}`,
        "--coverage.reportOnFailure",
      ];
      const report = () => JSON.parse(project.read("coverage/coverage-final.json"));
      expectCode(await project.vitest(coverage, { env: { TRACELOCK: "off" } }), 0);
      const untraced = report();
      assert.ok(Object.values(untraced[project.path("src/orders.ts")].s).some((count) => count > 1));
      await record(...coverage);
      assert.deepEqual(report(), untraced);
    });
  }
});
