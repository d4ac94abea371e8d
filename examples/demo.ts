// Runs the checkout example green, then breaks it in a way that its assertions cannot see and an update would accept.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";

const EXAMPLE = fileURLToPath(new URL("checkout", import.meta.url));
const RESERVE = "  await reserve(shelves, cart.lines);\n";
const CHARGE = "  const payment = await charge(card, cents);\n";
const DRIFT = "`checkout` now calls `charge` before `reserve`";
const FAILURES = { drift: DRIFT, "break a rule": "`checkout` calls `charge` without waiting for `reserve`" };
const RULE = `precedes("reserve", "charge")`;

function say(text: string): void {
  console.log(`\n%c${text}\n`, "font-weight: bold; color: cyan");
}

/** Runs the example's tests in a folder, shows their output, and stops the demo unless they end as expected. */
function expectTests(
  folder: string,
  outcome: "pass" | keyof typeof FAILURES,
  env: Record<string, string>,
  ...args: string[]
): void {
  const colors = Deno.stdout.isTerminal() && !Deno.noColor ? { FORCE_COLOR: "1" } : { NO_COLOR: "1" };
  const { success, stdout } = new Deno.Command(Deno.execPath(), {
    args: ["test", "--quiet", "-A", "--preload", "./tracelock.config.ts", ...args],
    cwd: folder,
    env: { TRACELOCK: "", TRACELOCK_UPDATE: "", CI: "1", ...colors, ...env },
    stderr: "inherit",
  }).outputSync();
  const output = new TextDecoder().decode(stdout);
  console.log(output.trimEnd());
  if (
    outcome === "pass"
      ? success
      : !success && stripVTControlCharacters(output).includes(FAILURES[outcome])
  ) return;
  throw new Error(`The demo expected the tests to ${outcome} here.`);
}

const copy = Deno.makeTempDirSync({ prefix: "tracelock_demo_" });
try {
  say("1. A checkout service, whose tests are wrapped in traced(). They match their committed traces.");
  expectTests(EXAMPLE, "pass", {});

  say("2. In a copy, someone moves one line: the card is now charged before the stock is reserved.");
  cpSync(EXAMPLE, copy, { recursive: true });
  const imports = {
    tracelock: new URL("../mod.ts", import.meta.url).href,
    "tracelock/rules": new URL("../src/rules/mod.ts", import.meta.url).href,
  };
  writeFileSync(join(copy, "deno.json"), JSON.stringify({ imports, lock: false }));
  const source = join(copy, "src/checkout.ts");
  const original = readFileSync(source, "utf8").replaceAll("\r\n", "\n");
  writeFileSync(source, original.replace(RESERVE + CHARGE, CHARGE + RESERVE));
  console.log(`%c-${RESERVE}%c ${CHARGE}%c+${RESERVE}`, "color: red", "", "color: green");

  say("3. With tracelock off, every assertion still passes. Customers now pay for goods that are sold out.");
  expectTests(copy, "pass", { TRACELOCK: "off" });

  say("4. With tracelock on:");
  expectTests(copy, "drift", {}, "--fail-fast");

  say("5. A hasty update would accept the edit:");
  expectTests(copy, "pass", { TRACELOCK_UPDATE: "1" });
  cpSync(join(EXAMPLE, "__traces__"), join(copy, "__traces__"), { recursive: true });

  say(`6. Unless the configuration has a rule, ${RULE}. The same update:`);
  writeFileSync(
    join(copy, "tracelock.config.ts"),
    `import { setup } from "tracelock";\nimport { precedes } from "tracelock/rules";\n\n`
      + `export default await setup({ rules: [${RULE}] });\n`,
  );
  expectTests(copy, "break a rule", { TRACELOCK_UPDATE: "1" }, "--fail-fast");

  say("The assertions missed it, and tracelock did not. The example is in examples/checkout.");
} finally {
  Deno.removeSync(copy, { recursive: true });
}
