import { config, Project } from "./project.ts";

export const SNAPSHOT = "__traces__/shop_test.ts.trace";

export const SHOP = `export function reserve(): void {}
export function charge(): void {}
export function checkout(): number {
  reserve();
  charge();
  return 1;
}
`;

export const IMPORTS = `import { record, traced } from "tracelock";
import { charge, checkout, reserve } from "./src/shop.ts";
`;

/** A project with three small functions. `tests` is the test file after its imports. */
export function shop(tests = `Deno.test("buys", traced(() => { checkout(); }));`, options = "", files = {}) {
  return new Project({
    "src/shop.ts": SHOP,
    "shop_test.ts": IMPORTS + tests,
    "tracelock.config.ts": config(options),
    ...files,
  });
}

export function swapCalls(project) {
  project.edit("src/shop.ts", "reserve();\n  charge();", "charge();\n  reserve();");
}

/** A snapshot less the marks of its functions' code and its revisions, which are no part of the flow. */
export const withoutMarks = (snapshot) => snapshot.replace(/^ +(?:code|revision): .*\n/gm, "");

/** Each entry's lines on one line, by name. */
export function entries(project, file = SNAPSHOT) {
  const blocks = withoutMarks(project.read(file)).split("\n\n").slice(1, -1).map((block) =>
    block.split("\n")
  );
  const tidy = (line) => line.trim().replace(" (src/shop.ts)", "");
  return Object.fromEntries(
    blocks.map(([head, ...lines]) => [head.slice("test ".length), lines.map(tidy).join(", ")]),
  );
}
