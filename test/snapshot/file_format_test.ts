import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { parseFile, renderFile } from "../../src/snapshot/file_format.ts";
import { entriesIn, traceIn } from "./snapshot_text.ts";

const CLEAN = `# tracelock 2

test café
  3× brew (src/café.ts)
    grind

test empty

test long
  uses shared blocks, as test 1
  in the test
    sauté (src/café.ts) [way 2]
  in purée (src/café.ts)

# shared

in sauté (src/café.ts)
  p = purée
  1: - | 2: 2×(p 3×p)
  branch: if (très chaud) then #9188d in tests 1
  code: a1b2c3

# end
`;

const read = (content) => parseFile(Buffer.from(content), "x.trace");
const readAll = (content) => [...entriesIn(content).keys()].map((test) => traceIn(content, test));

Deno.test("a snapshot reads the same however an editor saved it", () => {
  const variants = {
    crlf: CLEAN.replaceAll("\n", "\r\n"),
    cr: CLEAN.replaceAll("\n", "\r"),
    bom: `\ufeff${CLEAN}`,
    utf16le: Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    utf16be: Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16(),
    utf16WithNoMark: Buffer.from(CLEAN, "utf16le"),
    trailingSpaces: CLEAN.replaceAll("\n", " \t\n"),
    noFinalNewline: CLEAN.trimEnd(),
    blankLines: `\n${CLEAN}\n\n`,
    decomposed: CLEAN.normalize("NFD"),
  };
  for (const [name, content] of Object.entries(variants)) {
    assert.equal(renderFile(read(content)), CLEAN, name);
    assert.deepEqual(readAll(content), readAll(CLEAN), name);
  }
});

Deno.test("a damaged snapshot is refused with its file, its line and the remedy", () => {
  for (const [content, message] of [
    [
      CLEAN.replace("    grind", "<<<<<<< HEAD\n    grind\n=======\n>>>>>>> theirs"),
      /line 5 is a merge conflict marker\. Take either side/,
    ],
    [CLEAN.replace("tracelock 2", "tracelock 3"), /line 1 says that it has format 3.*Upgrade tracelock/],
    ["", /it is empty\. Restore/],
    ["{}", /line 1 should be "# tracelock 2"\. Restore/],
    [Buffer.from(CLEAN, "latin1"), /line 3 is not valid UTF-8\. Restore/],
    [CLEAN.replace("test empty", "test café"), /line 7 starts a second entry for the same test\. Restore/],
    [CLEAN.replace("    grind", "\tgrind"), /line 5 is neither a test nor indented under one\. Restore/],
    [CLEAN.replace("    grind", "        grind"), /line 5 is indented too far\. Restore/],
    [
      CLEAN.replace("    grind", "    innermost: grind"),
      /line 4 has an innermost step that belongs to no nested call/,
    ],
    [CLEAN.replace(" (src/café.ts)", ""), /line 4 is not a call\. Restore/],
  ]) assert.throws(() => readAll(content), new RegExp(`Cannot read snapshot "x.trace": ${message.source}`));
});

Deno.test("no truncation of a snapshot reads as a whole one", () => {
  const bytes = Buffer.from(CLEAN.trimEnd());
  for (let length = 0; length < bytes.length; length++) {
    assert.throws(() => read(bytes.subarray(0, length)), /Cannot read snapshot/);
  }
});
