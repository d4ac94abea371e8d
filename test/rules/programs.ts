import assert from "node:assert/strict";
import { recordAll } from "../record/flows.ts";

/** Other people's code. Its delays differ on each run. */
export const OTHERS = {
  "vendor/others.js": `const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 3));
    export async function inTurn(...steps) { for (const step of steps) { await sleep(); await step(); } }
    export const together = (...steps) => Promise.all(steps.map(async (step) => { await sleep(); await step(); }));
    export async function stages(first, second, last) { await together(first, second); await last(); }
    export async function forget(step) { sleep().then(step); await new Promise((done) => setTimeout(done, 12)); }
    export const chain = (...steps) => new Promise(function next(done) { setTimeout(() => steps.length ? (steps.shift()(), next(done)) : done()); });
    export const timeout = (promise) => new Promise((resolve, reject) => promise.then(resolve, reject));
    export const lazy = (step) => ({ then: (resolve, reject) => sleep().then(step).then(resolve, reject) });
    export async function refuse() { await sleep(); throw new RangeError(); }
    const waiting = []; let isHeld = false;
    export async function locked(step) {
      if (isHeld) await new Promise((resolve) => waiting.push(resolve));
      isHeld = true;
      try { return await step(); } finally { isHeld = waiting.length > 0; waiting.shift()?.(); }
    }
    export const route = (guard, handler) => new Promise((done) => guard(() => setTimeout(() => done(handler()))));
    export function feed(step) {
      const { readable, writable } = new TransformStream();
      sleep().then(step).then(() => writable.close());
      return readable;
    }
    export function notify(listener) { listener(); }`,
};
export const IMPORTS =
  `import { chain, feed, forget, inTurn, lazy, locked, notify, refuse, route, stages, timeout, together } from "./vendor/others.js";`;

/** Each case is the body of `main`, or a whole module, and the sentences that it must give on every run. */
export async function checkRule(t, { rules, parts, runs = 3 }, cases) {
  const entries = Object.entries(cases).map(([name, [source, ...rest]]) => ({
    name,
    source: source.includes("export ") ? source : `export async function main() { ${source} }`,
    sentences: rest.filter((item) => typeof item === "string"),
    settings: rest.find((item) => typeof item === "object"),
  }));
  const results = await recordAll(
    entries.map(({ source, settings }) => ({
      versions: [IMPORTS + parts + source],
      rules,
      runs,
      ...settings,
    })),
    OTHERS,
  );
  for (const [index, { name, sentences }] of entries.entries()) {
    await t.step(name, () => {
      const { violations, texts } = results[index];
      for (const found of violations) {
        const summaries = found.map(({ summary }) => summary);
        assert.deepEqual(summaries, sentences, `${JSON.stringify(summaries)}\n${texts[0]}`);
      }
    });
  }
}
