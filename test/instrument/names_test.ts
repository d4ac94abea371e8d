import { checkFlows } from "../record/flows.ts";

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
          Gateway.open`,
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
          put`,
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
