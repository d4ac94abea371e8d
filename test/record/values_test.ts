import { checkFlows } from "./flows.ts";

const shown = (values, trace, options = "") => ({
  source: "export function show(value) {}",
  test: `() => { for (const value of ${values}) app.show(value); }`,
  options: `{ values: true, ${options} }`,
  runs: 2,
  trace: trace.map((text) => `show ← ${text}`).join("\n"),
});

Deno.test("values", (t) =>
  checkFlows(t, {
    "every kind has a short, stable form": shown(
      `[-0, NaN, 10n, Symbol("s"), null, "é\\n", () => {}, /a+/, new Map([[1, { a: 1 }]]), new Set([1]), new Uint8Array(1e6),
        Object.assign(Object.create(null), { "a b": 1 }), new RangeError("bad"), new (class Point { x = 1 })(), Promise.resolve(),
        Array(1e6).fill(0), "x".repeat(1e6), { a: { b: { c: 1 } } }, ((o) => o.self = o)({})]`,
      [
        "-0",
        "NaN",
        "10n",
        "Symbol(s)",
        "null",
        `"é\\n"`,
        "<function>",
        "/a+/",
        "Map {1 => {a: 1}}",
        "Set {1}",
        "Uint8Array(1000000)",
        `{"a b": 1}`,
        `RangeError("bad")`,
        "Point {x: 1}",
        "Promise",
        "[0, 0, 0, 0, 0, 0, …999994 more]",
        `"${"x".repeat(60)}…"`,
        "{a: {b: {…1 more}}}",
        "{self: <cycle>}",
      ],
    ),
    "looking runs none of the value's code": shown(
      `((boom) => [
        { get a() { boom(); }, toString: boom, toJSON: boom, [Symbol.for("Deno.customInspect")]: boom },
        new Proxy([], new Proxy({}, { get: boom })),
        Object.create(new Proxy({}, new Proxy({}, { get: boom }))),
        new (class Sized extends Map { get size() { boom(); } entries() { boom(); } })(),
      ])(() => Deno.exit(9))`,
      ["{a: <getter>, toString: <function>, toJSON: <function>}", "<proxy>", "Proxy {}", "Sized {}"],
    ),
    "what varies is masked": shown(
      `["id " + crypto.randomUUID(), new Date(), [Date.now()], new Date().toISOString(), Deno.cwd() + "/a.txt",
        (Deno.env.get("TMPDIR") ?? "/tmp") + "/" + Math.random() + "/b.txt", "http://localhost:" + Math.ceil(Math.random() * 9999)]`,
      [
        `"id <uuid>"`,
        "<timestamp>",
        "[<timestamp>]",
        `"<timestamp>"`,
        `"<root>/a.txt"`,
        `"<tmp>/b.txt"`,
        `"http://localhost:<port>"`,
      ],
    ),
    "secrets are masked by name, and by the user's rules": shown(
      `[{ user: "ann", Password: "hunter2", apiKey: 1 }, new Map([["token", "t0ps3cret"]]), ["authorization", "abcdef"],
        "https://ann:pw@example.com/?key=k", { iban: "DE02" }, "card 4242-4242"]`,
      [
        `{user: "ann", Password: <redacted>, apiKey: <redacted>}`,
        `Map {"token" => <redacted>}`,
        `["authorization", <redacted>]`,
        `"https://example.com/?key=<redacted>"`,
        "{iban: <redacted>}",
        `"card <redacted>"`,
      ],
      `redact: ["iban", /\\d{4}-\\d{4}/]`,
    ),
    "a secret stays masked under an innocent name": {
      source: `function hash(text) { return "salt:" + text; } function getToken() { return "abcdef"; }
        export function main(user, password, { secret }) { hash(password); getToken(); }`,
      test: `() => { app.main("ann", "hunter2", { secret: 1 }); }`,
      options: "{ values: true }",
      trace: `
        main ← "ann", <redacted>, {secret: <redacted>}
          hash ← <redacted> → "salt:<redacted>"
          getToken → <redacted>`,
    },
    "an argument is shown as it was on entry": {
      source: "export async function main(list) { list.push(2); await null; return list; }",
      test: "async () => { await app.main([1]); }",
      options: "{ values: true }",
      trace: "await main ← [1] → [1, 2]\n  await",
    },
  }));
