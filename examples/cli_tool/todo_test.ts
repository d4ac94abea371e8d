import assert from "node:assert/strict";

/** Runs the executable in a folder of its own, as a user would. */
async function todo(...args: string[]): Promise<{ code: number; output: string; saved: string }> {
  const cwd = await Deno.makeTempDir();
  try {
    Deno.writeTextFileSync(`${cwd}/todo.txt`, "milk\neggs\n");
    const { code, stdout } = await new Deno.Command(new URL("todo.ts", import.meta.url), { args, cwd })
      .output();
    return {
      code,
      output: new TextDecoder().decode(stdout),
      saved: await Deno.readTextFile(`${cwd}/todo.txt`),
    };
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

Deno.test("finishes an item", async () => {
  assert.equal((await todo("done", "1")).saved, "eggs\n");
});

Deno.test("lists the items", async () => {
  assert.equal((await todo("list")).output, "1. milk\n2. eggs\n");
});
