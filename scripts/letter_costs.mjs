// Prints the table in src/labels/looks_random.ts, counted from the words of TypeScript's and Node's declarations.
import { globSync, readFileSync } from "node:fs";

const SYMBOLS = " abcdefghijklmnopqrstuvwxyz";

const uses = new Map();
for (
  const file of globSync(["node_modules/typescript/lib/lib.*.d.ts", "node_modules/@types/node/**/*.d.ts"])
) {
  for (const word of readFileSync(file, "utf8").match(/(?:\b[a-z]|[A-Z])[a-z]+(?![a-z\d])/g) ?? []) {
    uses.set(word.toLowerCase(), (uses.get(word.toLowerCase()) ?? 0) + 1);
  }
}

const counts = Array.from(SYMBOLS, () => Array.from(SYMBOLS, () => 1));
for (const [word, count] of uses) {
  const indexes = Array.from(` ${word} `, (symbol) => SYMBOLS.indexOf(symbol));
  // The logarithm keeps a few very common words from drowning the rest.
  for (let at = 1; at < indexes.length; at++) counts[indexes[at - 1]][indexes[at]] += Math.log2(1 + count);
}

for (const row of counts) {
  const total = row.reduce((sum, count) => sum + count);
  const bits = row.map((count) => Math.min(13, Math.round(Math.log2(total / count))));
  console.log(`  "${bits.map((cost) => cost.toString(16)).join("")}",`);
}
