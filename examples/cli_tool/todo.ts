#!/usr/bin/env -S deno run --allow-read=. --allow-write=.

import { finish, list } from "./src/commands.ts";

const FILE = "todo.txt";

async function main([command, ...words]: string[]): Promise<number> {
  if (command === "done") await finish(FILE, Number(words[0]));
  else if (command === "list") console.log(await list(FILE));
  else {
    console.error("Usage: todo done <number> | list");
    return 2;
  }
  return 0;
}

if (import.meta.main) Deno.exit(await main(Deno.args));
