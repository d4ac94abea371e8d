// All that a test file loads once it is known to have something to trace.

import { DenoRunner } from "../runners/deno.ts";
import { NodeRunner } from "../runners/node.ts";
import { Session } from "./session.ts";
import type { SessionSettings } from "./test_file.ts";

export function startUnderOwnRunner(settings: Omit<SessionSettings, "runner">): Promise<Session> {
  return Session.start(
    { ...settings, runner: "Deno" in globalThis ? new DenoRunner() : new NodeRunner() },
    // Late, since a runtime that is too old cannot load it, and must be told so.
    async (settings) => (await import("../machinery/machinery.ts")).Machinery.start(settings),
  );
}
