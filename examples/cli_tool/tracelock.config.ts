import { setup } from "tracelock";
import { precedes } from "tracelock/rules";

export default await setup({
  all: true,
  follow: ["processes"],
  rules: [precedes("backUp", "Deno.writeTextFile *todo.txt")],
});
