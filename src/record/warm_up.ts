import { type FunctionSite, waitCode } from "../instrument/table.ts";
import { arm, begin, end, enter, exit, here } from "./call_probes.ts";
import { statement } from "./handovers.ts";
import { closeRecording, openRecording, PLAIN, runRecorded } from "./lifecycle.ts";
import { PROMISE_HOOKS } from "./promises.ts";
import type { Frame } from "./recording.ts";
import { registerSites } from "./sites.ts";
import { mark, pause, remark, resume } from "./suspension_probes.ts";

/** Takes each hot probe and hook through its usual paths, in a recording that is thrown away. */
export function warmUpProbes(): void {
  const promise = Promise.resolve();
  const recording = openRecording(PLAIN);
  runRecorded(recording, () => {
    const site = registerFunction(true);
    const outer = begin(site)!;
    callPlainly(registerFunction(false));
    awaitCall(outer, site, promise);
    end(outer, 0);
  });
  closeRecording(recording);
}

function registerFunction(async: boolean): number {
  const declared: FunctionSite = {
    kind: "function",
    name: "",
    owner: "",
    line: 0,
    async,
    generator: false,
    isAccessor: false,
    params: [],
    ordering: "declared",
    statement: 0,
  };
  return registerSites([declared], "", "traced");
}

function callPlainly(site: number): void {
  const call = enter(site);
  exit(enter(site));
  exit(call);
  const framed = enter(site);
  here();
  arm(site);
  statement(0);
  exit(framed);
}

/** The hooks are called by hand, as V8 would, since a file with no traced test never has them set. */
function awaitCall(caller: Frame, site: number, promise: object): void {
  const { init, before, after } = PROMISE_HOOKS;
  remark(mark(caller), 0);
  init(promise, undefined);
  const callee = begin(site)!;
  pause(callee, waitCode("other", "none"));
  pause(caller, waitCode("call", "none"), promise);
  before(promise);
  resume(callee);
  end(callee, 0);
  after();
  resume(caller);
}
