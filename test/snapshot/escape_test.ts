import assert from "node:assert/strict";
import { compose, escapeText } from "../../src/snapshot/escape.ts";

Deno.test("composing is normalizing, also for the characters that it passes over", () => {
  const passed = [...Array.from({ length: 0x300 }, (_, code) => String.fromCharCode(code)), "←", "→"];
  for (const first of passed) {
    const pairs = passed.map((second) => first + second).join("");
    for (const text of [pairs, `${first}\u0300`, `${first}\u0338`]) {
      assert.equal(compose(text), text.normalize());
    }
  }
});

Deno.test("in ASCII, only control characters, outer spaces and the start of an escape are escaped", () => {
  for (let code = 0; code < 0x80; code++) {
    const [character, escape] = [String.fromCharCode(code), `\\u{${code.toString(16)}}`];
    const isControl = code < 0x20 || code === 0x7f;
    const outer = isControl || character === " " ? escape : character;
    assert.equal(escapeText(`${character}a`), `${outer}a`);
    assert.equal(escapeText(`a${character}`), `a${outer}`);
    assert.equal(escapeText(`a${character}u{`), `a${isControl || character === "\\" ? escape : character}u{`);
  }
});
