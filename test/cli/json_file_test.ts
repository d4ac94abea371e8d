import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { JsonFile } from "../../src/cli/project/json_file.ts";
import { Project } from "../e2e/project.ts";

function edited(content, edit = (file) => file.set(["tasks", "b"], "2")) {
  using project = new Project({ "deno.json": content });
  const file = new JsonFile(project.path("deno.json"));
  edit(file);
  return Buffer.from(file.bytes);
}

Deno.test("an edit adds its text, in the style around it, and changes nothing else", () => {
  const whole = `{\n  "tasks": {\n    "b": "2"\n  }\n}\n`;
  for (
    const [before, after] of [
      ["", whole],
      ["{}\n", whole],
      ["null\n", whole],
      ["// Soon.", `// Soon.\n${whole}`],
      [`{\n  "tasks": null\n}\n`, whole],
      [`{"tasks":{"a":"1"},"x":[1,  2]}`, `{"tasks":{"a":"1", "b": "2"},"x":[1,  2]}`],
      [`{ tasks: { a: '1', }, n: 0x1F }`, `{ tasks: { a: '1', "b": "2", }, n: 0x1F }`],
      [
        `{\r\n\t"tasks": {\r\n\t\t"a": { "command": "//" } // One. \r\n\t}\r\n}`,
        `{\r\n\t"tasks": {\r\n\t\t"a": { "command": "//" }, // One. \r\n\t\t"b": "2"\r\n\t}\r\n}`,
      ],
      [
        `{\n    "a": 1\n    "c": 2,\n    /* } */\n}`,
        `{\n    "a": 1\n    "c": 2,\n    /* } */\n    "tasks": {\n        "b": "2"\n    },\n}`,
      ],
      [`{"tasks":{},"tasks":{"a":"1"}}`, `{"tasks":{},"tasks":{"a":"1", "b": "2"}}`],
    ]
  ) assert.equal(`${edited(before)}`, after);
  assert.equal(
    `${edited(`{"x":[]}`, (file) => ["a", "b"].forEach((item) => file.push(["x"], item)))}`,
    `{"x":["a", "b"]}`,
  );
});

Deno.test("a file keeps its encoding", () => {
  for (
    const encode of [
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(text, "latin1"),
      (text) => Buffer.from(text, "utf16le"),
      (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
      (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    ]
  ) assert.deepEqual(edited(encode(`{"tasks":{"a":"café"}}`)), encode(`{"tasks":{"a":"café", "b": "2"}}`));
});

Deno.test("what cannot be read or edited is refused by its line", () => {
  assert.throws(() => edited(`{\n"a": "open\n}`), /line 2 is not part of a JSON object/);
  assert.throws(() => edited("{}\n}"), /line 2 is not part/);
  assert.throws(() => edited("[]"), /line 1 should make the file an object/);
  assert.throws(() => edited(`{\n\n"tasks": "x" }`), /line 3 should make "tasks" an object/);
});
