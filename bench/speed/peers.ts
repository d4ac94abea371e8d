// Other ways to record calls, on the same work. They are installed here and nowhere else.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { medians, type Sample, Scratch } from "./harness.ts";
import { round, type Row, type Settings } from "./row.ts";

const PACKAGES = ["appmap-node@2.27.0", "njstrace@3.0.0"];
const [FEW, MANY] = [20_000, 200_000];

export function measurePeers(
  bodies: Record<string, string>,
  loop: string,
  oursNs: number,
  { rounds, std }: Settings,
): Row[] {
  const functions = Object.entries(bodies);
  using scratch = new Scratch({
    "package.json": `{ "name": "work", "private": true }`,
    "work.js": `${functions.map(([name, body]) => `function ${name}(x) { ${body} }`).join("\n")}
      ${loop.replace("export ", "")}\nexports.work = work;`,
    "main.js": `require("./work.js").work(Number(process.env.CALLS));`,
    "njstrace.js": `require("njstrace").inject(); require("./main.js");`,
  });
  scratch.exec("npm", ["install", "--ignore-scripts", ...PACKAGES]);

  // By the whole process, since these write their output as it ends.
  const perCall = (program: string, args: string[], scale = 1): number => {
    const sample = (calls: number) => (): Sample =>
      scratch.exec(program, args, { CALLS: `${calls * scale}` });
    const { few, many } = medians(Math.min(rounds, 3), { few: sample(FEW), many: sample(MANY) });
    return (many.wallMs - few.wallMs) * 1e6 / (MANY - FEW) / scale;
  };
  const row = (name: string, ns: number): Row => ({
    measure: `The same under ${name}`,
    goal: "",
    result: `${round(ns)} ns, ${round(ns / oursNs)}× ours`,
  });

  const appmap = perCall(join(scratch.root, "node_modules/.bin/appmap-node"), ["node", "main.js"]);
  const rows = [
    { ...row("appmap-node", appmap), goal: "≥ 200× ours", met: appmap / oursNs >= 200 },
    row("njstrace", perCall("node", ["njstrace.js"])),
  ];
  if (!std) return rows;
  scratch.write({
    "spied.mjs": `import { spy } from "${pathToFileURL(join(std, "testing/mock.ts"))}";
      ${functions.map(([name, body]) => `const ${name} = spy((x) => { ${body} });`).join("\n")}
      ${loop} work(Number(Deno.env.get("CALLS")));`,
  });
  const spied = ["run", "-A", "--no-lock", "--config", join(std, "deno.json"), "spied.mjs"];
  return [...rows, row("`spy()` of `@std/testing/mock`", perCall(Deno.execPath(), spied, 10))];
}
