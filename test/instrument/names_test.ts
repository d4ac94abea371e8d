import assert from "node:assert/strict";
import ts from "typescript";
import { format1Namer } from "../../src/format1/recorder/names.ts";
import { instrument } from "../../src/instrument/instrument.ts";
import { config, Project } from "../e2e/project.ts";
import { checkFlows, recordAll } from "../record/flows.ts";

function sitesOf(source, options = {}) {
  return instrument({ url: "file:///shop/auth/verify.js", source, role: "traced", ...options }).sites;
}

function namesIn(source, options) {
  return sitesOf(source, options).filter(({ kind }) => kind === "function").map(({ name }) => name);
}

/** Each row is a module, and then the names of its functions in the order of the source. */
async function checkNames(t, rows) {
  for (const [source, ...names] of rows) {
    await t.step(source.trim().split("\n")[0], () => assert.deepEqual(namesIn(source), names));
  }
}

Deno.test("functions are named as a person would name them", (t) =>
  checkFlows(t, {
    "members go by the class that defines them": {
      source: `
        class Gateway { constructor() {} charge() { this.#sign(); } #sign() {} get size() {} set size(v) {} static open() {} }
        class Card extends Gateway { constructor() { super(); } charge() { super.charge(); } onTap = () => {}; *[Symbol.iterator]() {} }
        export function main() { const card = new Card(); card.charge(); card.size = card.size; card.onTap(); [...card]; Card.open(); }`,
      trace: `
        await main
          new Card
            new Gateway
          Card.charge
            Gateway.charge
              Gateway.#sign
          get Gateway.size
          set Gateway.size
          Card.onTap
          Card[Symbol.iterator]
          static Gateway.open`,
    },
    "objects and assignments lend their names, unless they are local": {
      source: `
        const handlers = { onSave() {}, nested: { deep: () => {} } };
        function Old() {} Old.prototype.run = function () {};
        function createStore() { const local = { get() {} }; local.put = () => {}; return local; }
        export function main() { handlers.onSave(); handlers.nested.deep(); new Old().run(); const s = createStore(); s.get(); s.put(); }`,
      trace: `
        await main
          handlers.onSave
          handlers.nested.deep
          Old
          Old.run
          createStore
          createStore.get
          createStore.put`,
    },
    "anonymous functions go by where they are passed": {
      source: `
        const adder = () => () => {};
        function apply(use) { use(() => {}); }
        export function main() { [1, 2].map(() => {}); new Promise(() => {}); adder()(); apply(Function.prototype.call.bind(Function.prototype.call)); }`,
      trace: `
        await main
          2× map callback
          Promise callback
          adder
          adder closure
          apply
            callback`,
    },
  }));

Deno.test("functions that the source tells apart have different names", (t) =>
  checkNames(t, [
    [
      `function a() { function check() {} } function b() { const check = () => {}; }`,
      "a",
      "a.check",
      "b",
      "b.check",
    ],
    [
      `class A { constructor() { function check() {} } run() { function check() {} } }`,
      "new A",
      "check in new A",
      "A.run",
      "A.run.check",
    ],
    [
      `function f() { const users = { list() {} }, admins = { list() {}, ban() {} }; }`,
      "f",
      "f.users.list",
      "f.admins.list",
      "f.ban",
    ],
    [`function f(a, b) { a.onclose = () => {}; b.onclose = () => {}; }`, "f", "f.a.onclose", "f.b.onclose"],
    [
      `register("csv", { parse() {} }); register("tsv", { parse() {} });`,
      "register.csv.parse",
      "register.tsv.parse",
    ],
    [`add({ name: "csv", parse() {} }); add({ name: "tsv", parse() {} });`, "add.csv.parse", "add.tsv.parse"],
    [`const users = store({ load() {} }), carts = store({ load() {} });`, "users.load", "carts.load"],
    [
      `function f() { const a = new Stream({ pull() {} }), b = new Stream({ pull() {} }); }`,
      "f",
      "f.a.pull",
      "f.b.pull",
    ],
    [`const steps = [{ id: "pay", run() {} }, { id: "ship", run() {} }];`, "steps.pay.run", "steps.ship.run"],
    [`const ops = new Map([["add", () => {}], ["sub", () => {}]]);`, "ops.add", "ops.sub"],
    [
      `const on = { [Kind.A]() {}, [Kind.B]() {}, [Symbol.for("app.show")]() {} };`,
      "on[Kind.A]",
      "on[Kind.B]",
      "on[app.show]",
    ],
    [
      `class A { static open() {} open() {} static get size() {} } A.make = () => {};`,
      "static A.open",
      "A.open",
      "static get A.size",
      "static A.make",
    ],
    [
      `function A() {} A.open = function () {}; A.prototype.open = function open() {};`,
      "A",
      "static A.open",
      "A.open",
    ],
    [
      `class A { constructor() { this.tick = () => {}; } stop() { this.tick = () => {}; } }`,
      "new A",
      "A.tick",
      "A.stop",
      "A.tick in A.stop",
    ],
    [
      `function a() { class Row { constructor() {} } } function b() { class Row { constructor() {} } }`,
      "a",
      "new a.Row",
      "b",
      "new b.Row",
    ],
    [`if (isNode) { class Io { read() {} } } else { class Io { read() {} } }`, "Io.read", "Io.read in else"],
    [
      `const a = (() => { function get() {} })(), b = (() => ({ get() {} }))();`,
      "closure",
      "a.get",
      "closure",
      "b.get",
    ],
    [
      `job("mail", () => { function run() {} }); job("bill", () => { function run() {} });`,
      `job "mail" callback`,
      `run in job "mail"`,
      `job "bill" callback`,
      `run in job "bill"`,
    ],
    [
      `function f(s) { s.on("data", () => {}).on("end", () => {}); }`,
      "f",
      `on "data" callback`,
      `on "end" callback`,
    ],
    [
      `function f(p) { p.stdout.on("data", () => {}); p.stderr.on("data", () => {}); }`,
      "f",
      `stdout.on "data" callback`,
      `stderr.on "data" callback`,
    ],
    [
      `bus.on(Events.PAID, () => {}); bus.on(Events.SENT, () => {});`,
      "on Events.PAID callback",
      "on Events.SENT callback",
    ],
    [
      `load().then(() => {}, () => {}); save().then(() => {});`,
      "load.then callback",
      "then rejection callback",
      "save.then callback",
    ],
    [
      `function f(db) { db.users.map(() => {}); db.carts.filter(Boolean).map(() => {}); }`,
      "f",
      "users.map callback",
      "carts.map callback",
    ],
    [
      `cli.command("add").action(() => {}); cli.command("rm").action(() => {});`,
      `action "add" callback`,
      `action "rm" callback`,
    ],
    [
      `const api = { list: rpc.query(() => {}), find: rpc.query(() => {}) };`,
      "query for api.list callback",
      "query for api.find callback",
    ],
    [
      `function f(k) { switch (k) { case "a": return () => {}; default: return () => {}; } }`,
      "f",
      `f in case "a" callback`,
      "f in default case callback",
    ],
    [
      `Object.defineProperty(api, "a", { get() {} }); Object.defineProperties(api, { b: { value() {} } });`,
      "get api.a",
      "api.b",
    ],
  ]));

Deno.test("a wrapper does not rename what it wraps", (t) =>
  checkNames(t, [
    [
      `const users = Object.freeze({ list() {} }), admins = Object.seal({ list() {} });`,
      "users.list",
      "admins.list",
    ],
    [
      `const api = Object.assign({}, base, { list() {} }); Object.assign(Cart.prototype, { total() {} });`,
      "api.list",
      "Cart.total",
    ],
    [`const api = Object.assign(() => {}, { reset() {} });`, "api", "api.reset"],
    [`function f() { return Object.freeze({ get() {} }); }`, "f", "f.get"],
    [`const price = memoize(() => {}), save = _.once(debounce(() => {}, 5));`, "price", "save"],
    [`export const load = traced("load", retry(3)(async () => {}));`, "load"],
    [`function f() { const load = limited(() => {}); load(); }`, "f", "f.load"],
    [
      `const logged = (fn) => (...all) => fn(...all); function f() { const pay = logged(() => {}); }`,
      "logged",
      "logged closure",
      "f",
      "f.pay",
    ],
    [`class A { save = debounce(() => {}); load = function () {}.bind(this); }`, "A.save", "A.load"],
    [`el.on("scroll", throttle(() => {}, 5));`, `on "scroll" callback`],
    [`const log = given ?? (() => {});`, "log"],
    [
      `const Cart = observed(class Cart { add() {} }), Shop = sealed(class { open() {} });`,
      "Cart.add",
      "Shop.open",
    ],
    [
      `const _A = class _A { constructor() { __publicField(this, "f", () => {}); } }; __publicField(_A, "s", () => {}); let A = _A;`,
      "new A",
      "A.f",
      "static A.s",
    ],
    [`const B = (_class = class { m() {} }, _class.n = 1, _class);`, "B.m"],
    [
      `const pay = () => __async(null, null, function* () { const sign = () => {}; });`,
      "pay",
      "pay",
      "pay.sign",
    ],
  ]));

Deno.test("a result's variable does not name a callback", (t) =>
  checkNames(t, [
    [`const total = items.reduce(() => {}, 0);`, "reduce callback"],
    [`const timer = setTimeout(() => {});`, "setTimeout callback"],
    [`const rows = await db.transaction(async () => {});`, "transaction callback"],
    [`const rows = await withLock(async () => {});`, "withLock callback"],
    [`const ready = new Promise(() => {});`, "Promise callback"],
    [
      `const groups = groupBy(rows, () => {}), sum = sumOf(rows, () => {});`,
      "groupBy callback",
      "sumOf callback",
    ],
    [
      `function f() { const stop = subscribe(() => {}); stop(); const value = attempt(() => {}); }`,
      "f",
      "subscribe callback",
      "attempt callback",
    ],
    [`function timed(work) { return work(); } const config = timed(() => {});`, "timed", "timed callback"],
    [`const same = emitter.once("end", () => {});`, `once "end" callback`],
  ]));

Deno.test("a default export is named after its module", async (t) => {
  await checkNames(t, [
    [`export default function () { const step = () => {}; }`, "verify", "verify.step"],
    [`export default memoize(async () => {});`, "verify"],
    [`export default function check() {}`, "check"],
    [`export default { fetch() {} };`, "verify.fetch"],
    [`export default class { constructor() {} run() {} }`, "new verify", "verify.run"],
    [
      `module.exports = function () {}; module.exports.sign = () => {}; exports.peek = () => {};`,
      "verify",
      "sign",
      "peek",
    ],
    [`module.exports = { sign() {} };`, "verify.sign"],
    [`function verify() {} export default () => {};`, "verify", "default verify"],
    [
      `var verify_default = () => {}, is_default = () => {}; export { verify_default as default };`,
      "verify",
      "is_default",
    ],
  ]);
  for (
    const [options, name] of [
      [{ url: "file:///shop/auth/index.ts?v=2" }, "auth"],
      [{ url: "file:///shop/gift%20cards/mod.ts" }, "gift cards"],
      [{ url: "file:///checkout-7/auth/mod.ts", file: "auth/mod.ts" }, "auth"],
      [{ url: "file:///checkout-7/mod.ts", file: "mod.ts" }, "mod"],
    ]
  ) await t.step(options.url, () => assert.deepEqual(namesIn(`export default () => {};`, options), [name]));
});

Deno.test("a handler is named by its route", (t) =>
  checkNames(t, [
    [
      `app.post("/orders", async (c, next) => {}, async (c) => { const check = () => {}; });`,
      "POST /orders middleware",
      "POST /orders handler",
      "check in POST /orders handler",
    ],
    [
      `function make(app) { app.get("/v1/orders/:id", [() => {}], asyncHandler(() => {})); }`,
      "make",
      "GET /v1/orders/:id middleware",
      "GET /v1/orders/:id handler",
    ],
    [`app.get("/a", guarded(() => {})); app.get("/b", function list() {});`, "GET /a handler", "list"],
    [
      `app.get("/a", function list() {}); app.get("/b", function list() {});`,
      "list for GET /a handler",
      "list for GET /b handler",
    ],
    [
      `app.use("/api/*", () => {}); app.use(() => {}); app.use((e, req, res, next) => {});`,
      "/api/* middleware",
      "middleware",
      "error middleware",
    ],
    [
      `app.put("/a", validator("json", () => {}), validator("query", () => {}), show);`,
      `PUT /a middleware via validator "json"`,
      `PUT /a middleware via validator "query"`,
    ],
    [`app.route("/x").get(() => {}).post(() => {});`, "GET /x handler", "POST /x handler"],
    [
      `new Hono().basePath("/api").get("/x", () => {}).delete(() => {}).get("/y", () => {});`,
      "GET /api/x handler",
      "DELETE /api/x handler",
      "GET /api/y handler",
    ],
    [
      `app.on("PURGE", "/x", () => {}); app.on(["put", "patch"], ["/a", "/b"], () => {});`,
      "PURGE /x handler",
      "PUT,PATCH /a,/b handler",
    ],
    [
      `app.route({ method: "GET", url: "/x", preHandler: [() => {}], handler() {} });`,
      "GET /x preHandler",
      "GET /x handler",
    ],
    [`app.get("/x", { onRequest: () => {} }, () => {});`, "GET /x onRequest", "GET /x handler"],
    [
      `app.addHook("onRequest", () => {}); function auth(app) { app.addHook("onRequest", () => {}); }`,
      "onRequest hook",
      "auth",
      "onRequest hook in auth",
    ],
    [`users.get("/", () => {}); carts.get("/", () => {});`, "users GET / handler", "carts GET / handler"],
    [
      `function a(r) { r.get("/", () => {}); } function b(r) { r.get("/", () => {}); }`,
      "a",
      "GET / handler in a",
      "b",
      "GET / handler in b",
    ],
    [
      `Deno.serve({ onListen() {} }, () => {}); http.createServer(() => {});`,
      "Deno.serve onListen",
      "Deno.serve handler",
      "createServer handler",
    ],
    [
      `map.get("key", () => {}); axios.get("/x").then(() => {}); client.get("/y", () => {});`,
      `get "key" callback`,
      "then callback",
      `get "/y" callback`,
    ],
  ]));

Deno.test("a string that may be a secret stays out of names", (t) =>
  checkNames(t, [
    [`open("hunter2", () => {});`, "open callback"],
    [
      `redis.auth("swordfish", () => {}); bcrypt.hash("swordfish", 10, () => {});`,
      "auth callback",
      "hash callback",
    ],
    [
      `open("sk_live_abcdefgh", () => {}); open("postgres://me:pw@db/shop", () => {});`,
      "open callback",
      "open callback",
    ],
    [`open("${"word-".repeat(9)}", () => {}); on(\`a\${b}\`, () => {});`, "open callback", "on callback"],
    [`app.post("/hooks/9f8e7d6c5b4a39281706", () => {});`, "POST /hooks/<id> handler"],
    [`const tenants = { "xK9mQ2vLp7RtZ4wB": () => {} };`, "tenants.<id>"],
  ]));

const SHOP = `
  const kept = (..._all: any[]): any => {};
  @kept export class Cart {
    constructor() {}
    @kept add() {}
    @kept static open() {}
    @kept onTap = () => {};
  }
  @kept export default class { run() {} }
  export const users = Object.freeze({ list() {} } as const) satisfies object;
  export const pay = (async () => { const sign = () => {}; await sign(); }) as () => Promise<void>;
  export namespace Tax { export function rate() {} export const round = () => {}; }`;
const SHOP_NAMES = [
  "new Cart",
  "Cart.add",
  "static Cart.open",
  "Cart.onTap",
  "verify.run",
  "users.list",
  "pay",
  "pay.sign",
  "Tax.rate",
  "Tax.round",
];

Deno.test("what tsc emits has the names of its source", async (t) => {
  for (
    const options of [
      { target: "es2022", module: "esnext" },
      { target: "es2022", module: "esnext", experimentalDecorators: true },
      { target: "es2016", module: "commonjs", experimentalDecorators: true },
    ]
  ) {
    await t.step(JSON.stringify(options), () => {
      const names = namesIn(ts.transpile(SHOP, options));
      assert.deepEqual(SHOP_NAMES.filter((name) => !names.includes(name)), [], names.join("\n"));
      assert.deepEqual(names.filter((name) => /__(?!esDecorate)/.test(name)), []);
    });
  }
});

Deno.test("what Deno emits has the names of its source", async () => {
  using project = new Project({
    "verify.ts": SHOP,
    "a_test.ts": `
      import Verifier, { Cart, pay, Tax, users } from "./verify.ts";
      Deno.test("shop", async () => {
        const cart = new Cart();
        cart.add(); Cart.open(); cart.onTap(); new Verifier().run(); users.list(); await pay(); Tax.rate(); Tax.round();
      });`,
    "tracelock.config.ts": config("{ all: true }"),
  });
  await project.update();
  const lines = project.read("__traces__/a_test.ts.trace").match(/(?<=^ +)(?!code: |revision: )\S.*/gm);
  assert.deepEqual(lines.map((line) => line.replace(/^await | \(verify.ts\)$/g, "")), SHOP_NAMES);
});

Deno.test("the code that tsx adds changes no site", () => {
  const helpers =
    `var __defProp=Object.defineProperty;var __name=(target,value)=>__defProp(target,"name",{value});`;
  const plain =
    `const pay=async(a)=>{if(a===undefined){function tax(){}const sign=()=>{}}function log(){}};class Cart{add(){}}`;
  const kept =
    `const pay=__name(async(a)=>{if(a===void 0){let tax=function(){};__name(tax,"tax");const sign=__name(()=>{},"sign")}function log(){}__name(log,"log")},"pay");`
    + `class Cart{static{__name(this,"Cart")}add(){}}`;
  const exports =
    `var __export=(target,all)=>{};var verify_exports={};__export(verify_exports,{pay:()=>pay});`;
  const withoutOffsets = (source) => JSON.stringify(sitesOf(source)).replace(/("(?:at\\|fork)":)\d+/g, "$1");
  assert.equal(withoutOffsets(helpers + kept), withoutOffsets(plain));
  assert.equal(
    withoutOffsets(`__filename="verify.js";(()=>{${helpers}${exports}${kept}})()`),
    withoutOffsets(plain),
  );
  assert.deepEqual(namesIn(helpers + kept, { namer: format1Namer }), [
    "__name callback",
    "tax",
    "__name callback",
    "log",
    "Cart.add",
  ]);
});

Deno.test("format 1 has its own names for the same sites", () => {
  const source = `
    const users = Object.freeze({ list(a) { if (a) return a; } });
    class Cart { static open() { function check() {} } }
    app.post("/orders", (c) => c ? 1 : 2);
    export default () => () => {};`;
  const places = (sites) => sites.map(({ kind, line }) => [kind, line]);
  assert.deepEqual(places(sitesOf(source, { namer: format1Namer })), places(sitesOf(source)));
  assert.deepEqual(namesIn(source, { namer: format1Namer }), [
    "freeze.list",
    "Cart.open",
    "check",
    "post callback",
    "default",
    "default closure",
  ]);
});

/** Each has a module, a text in it, and what an edit puts in its place. */
const HARMFUL = {
  "another frozen object": [
    `const users = Object.freeze({ list() {} }), admins = Object.freeze({ list() {} }); export const main = () => users.list();`,
    "users.list()",
    "admins.list()",
  ],
  "another local object": [
    `export function main() { const users = { list() {} }, admins = { list() {} }; users.list(); }`,
    "users.list()",
    "admins.list()",
  ],
  "the static method": [
    `class A { static run() {} run() {} } export const main = () => new A().run();`,
    "new A()",
    "A",
  ],
  "another event": [
    `export function main() { const t = new EventTarget(); t.addEventListener("a", () => {}); t.addEventListener("b", () => {}); t.dispatchEvent(new Event("a")); }`,
    `Event("a")`,
    `Event("b")`,
  ],
  "another route": [
    `const all = new Map(), app = { get: all.set.bind(all) }; app.get("/a", () => {}); app.get("/b", () => {}); export const main = () => all.get("/a")();`,
    `all.get("/a")`,
    `all.get("/b")`,
  ],
};

const HARMLESS = {
  "a wrapper goes": [
    `const users = Object.freeze({ list() {} }); export const main = () => users.list();`,
    "Object.freeze",
    "",
  ],
  "another function gets a helper of the same name": [
    `export function main() { function check() {} check(); }`,
    "export",
    "function other() { function check() {} } export",
  ],
  "an instance method joins a static one": [
    `class A { static run() {} } export const main = () => A.run();`,
    "static",
    "run() {} static",
  ],
  "another listener is added": [
    `const t = new EventTarget(); t.addEventListener("a", () => {}); export const main = () => t.dispatchEvent(new Event("a"));`,
    "export",
    `t.addEventListener("b", () => {}); export`,
  ],
  "a local object is renamed": [
    `export function main() { const store = { get() {} }; store.get(); }`,
    "store",
    "shop",
  ],
  "one of two local arrays is renamed": [
    `export function main() { const rows = [1], ids = [2]; rows.map(() => {}); ids.map(() => {}); }`,
    "rows",
    "lines",
  ],
  "a second map does not run": [
    `const shop = { rows: [1] }; export function main(more) { shop.rows.map(() => {}); }`,
    "}); }",
    "}); more?.map(() => {}); }",
  ],
};

Deno.test("names make an edit drift only if it changes which function runs", async (t) => {
  const cases = Object.entries({ ...HARMFUL, ...HARMLESS });
  const results = await recordAll(cases.map(([, [source, from, to]]) => {
    assert.ok(source.includes(from));
    return { versions: [source, source.replaceAll(from, to)] };
  }));
  for (const [index, [name]] of cases.entries()) {
    const { texts, changes } = results[index];
    await t.step(name, () => {
      if (name in HARMFUL) assert.notDeepEqual(changes, []);
      else assert.equal(texts[1], texts[0]);
    });
  }
});
