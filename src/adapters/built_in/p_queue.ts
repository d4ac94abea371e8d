import type { Adapter } from "../adapter.ts";

/** It starts a job for whoever has just freed a slot, and a job that is passed by name has no other home. */
export const attach: Adapter["attach"] = (exports, hooks) => {
  hooks.resume(exports.default?.prototype, "add");
};
