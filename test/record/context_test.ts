import { checkFlows } from "./flows.ts";

Deno.test("the program's own async storage and our strands leave each other alone", (t) =>
  checkFlows(t, {
    "across awaits, timers and a library's promises": {
      source: `import { AsyncLocalStorage } from "node:async_hooks";
        const storage = new AsyncLocalStorage();
        function expect(value) { if (storage.getStore() !== value) throw new Error("lost"); }
        function late() { expect("entered"); }
        async function inner() { await sleep(); expect("run"); storage.enterWith("entered"); await afterSleep(late); }
        export async function main() { await storage.run("run", inner); expect(undefined); }`,
      trace: `
        await main
          await inner
            await
            expect
            await late
              expect
          expect`,
    },
  }));
