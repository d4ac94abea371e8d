import { keyOf } from "../../diff/change.ts";
import { type Call, compareText, type Step } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import type { EntryName } from "../../report/report.ts";
import { nearest } from "../../shared/nearest.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { CLEAN, type Command, FAILED } from "../command.ts";
import { Project } from "../project/project.ts";
import { storedEntries } from "../project/snapshots.ts";
import { listed, paint, print, testLabel } from "../terminal/output.ts";

const LONGEST_ROUTE = 8;
const TESTS_PER_ROUTE = 8;

/** The tests that reach one function, by the route that they take. */
interface Reach {
  target: Call;
  routes: Map<string, EntryName[]>;
}

export const who: Command = {
  summary: "List the tests that reach a function, and through which callers",
  operands: "<function>",
  details: [
    "Reads the committed traces. A function can be named without its class or its owner, and an effect",
    "by its first words. Exits with 1 if no test reaches the function.",
  ],
  options: { full: { help: `List every test, not just ${TESTS_PER_ROUTE} for each route` } },
  mostOperands: 1,
  examples: ["tracelock who reserve", "tracelock who Cart.total", "tracelock who \"fetch POST\""],

  async run(args) {
    const [word] = args.rest;
    if (!word) throw args.misuse("Name a function.");
    const project = await Project.open();
    const names = new Set<string>();
    const reaches = new Map<string, Reach>();
    const isTarget = (call: Call): boolean => (names.add(call.name), isNamed(call, word));
    for (const test of storedEntries(project)) {
      for (const [target, route] of routesTo(project.traceOf(test.file, test.entry).steps, isTarget)) {
        const reach = reaches.get(keyOf(target)) ?? { target, routes: new Map<string, EntryName[]>() };
        reaches.set(keyOf(target), reach);
        if (!reach.routes.get(route)?.push(test)) reach.routes.set(route, [test]);
      }
    }
    if (reaches.size === 0) {
      const suggestion = nearest(word, [...names]);
      print(
        printable(
          `No traced test reaches \`${word}\`.${suggestion ? ` The nearest name is \`${suggestion}\`.` : ""}`,
        ),
      );
      return FAILED;
    }
    const most = args.has("full") ? Infinity : TESTS_PER_ROUTE;
    const sorted = [...reaches].sort(([a], [b]) => compareText(a, b));
    print(sorted.map(([, reach]) => describe(reach, most)).join("\n\n"));
    return CLEAN;
  },
};

function isNamed({ kind, name }: Call, word: string): boolean {
  if (name === word || name.endsWith(`.${word}`)) return true;
  if (kind === "effect") return name.startsWith(`${word} `);
  // A local function has its owner before its name, or after it, as in `validate in POST /orders handler`.
  const [, modifier = "", path = ""] = /^((?:static |[gs]et |new )*)(.*?)(?: (?:in|for) .*)?$/s.exec(name)!;
  const wanted = word.startsWith(modifier) ? word.slice(modifier.length) : word;
  return path === wanted || path.endsWith(`.${wanted}`);
}

/** For each target and each of its direct callers, the shortest way down from the test. */
function routesTo(steps: readonly Step[], isTarget: (call: Call) => boolean): [Call, string][] {
  interface Link {
    call: Call;
    above: Link | undefined;
    depth: number;
  }
  const links = new Map<number, Link>();
  const found = new Map<string, Link>();
  const keepShorter = <Key>(best: Map<Key, Link>, key: Key, link: Link): void => {
    if (link.depth < (best.get(key)?.depth ?? Infinity)) best.set(key, link);
  };
  // A call is visited under all of its callers before any of its callees is.
  forEachCall(steps, (call, _times, caller) => {
    const above = caller && links.get(caller.hash);
    const link = { call, above, depth: (above?.depth ?? 0) + 1 };
    keepShorter(links, call.hash, link);
    if (isTarget(call)) keepShorter(found, `${keyOf(call)}\0${keyOf(caller)}`, link);
  });
  return [...found.values()].map((last) => {
    const names: string[] = [];
    for (let link: Link | undefined = last; link; link = link.above) names.push(link.call.name);
    names.push("the test");
    names.reverse();
    if (names.length > LONGEST_ROUTE + 1) names.splice(2, names.length - LONGEST_ROUTE, "…");
    return [last.call, names.join(" → ")];
  });
}

function describe({ target: { name, file }, routes }: Reach, most: number): string {
  const count = new Set([...routes.values()].flat()).size;
  return [
    `${paint("bold", printable(name))}${file && ` (${printable(file)})`} is reached by ${
      counted(count, "test")
    }`,
    ...[...routes].sort(([, a], [, b]) => b.length - a.length).flatMap(([route, tests]) => [
      "",
      `  ${paint("cyan", printable(route))}`,
      ...listed(tests.map(testLabel), most, "    "),
    ]),
  ].join("\n");
}
