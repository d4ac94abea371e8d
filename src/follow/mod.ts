// All that the option `follow` needs. Nothing else loads this folder.
//
// A worker or a child process is a *side*. It has a machinery of its own, and records *units* of work: its start-up,
// each message and each request. `home/` runs where a side is started, and `abroad/` inside it. They talk through
// two files, so nothing is added to the program's messages, and what a side has written outlives it.

import { following } from "../harness/machinery/follower.ts";
import type { Machinery } from "../harness/machinery/machinery.ts";
import { followNodeChildren } from "./home/child_process.ts";
import { followDenoCommands } from "./home/deno_command.ts";
import { Sides } from "./home/sides.ts";
import { followWorkers } from "./home/workers.ts";

export function startFollowing(machinery: Machinery): void {
  const { follow = [] } = machinery.settings.config;
  const sides = following.follower = new Sides(machinery);
  if (follow.includes("workers")) followWorkers(sides);
  if (!follow.includes("processes")) return;
  followNodeChildren(sides);
  if ("Deno" in globalThis) followDenoCommands(sides);
}
