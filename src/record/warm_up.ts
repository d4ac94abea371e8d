import { waitCode } from "../instrument/table.ts";
import { arm, begin, end, enter, exit, here } from "./call_probes.ts";
import { statement } from "./handovers.ts";
import { closeRecording, openRecording, PLAIN, runRecorded } from "./lifecycle.ts";
import { registerSites } from "./sites.ts";
import { mark, pause, remark, resume } from "./suspension_probes.ts";

/** Takes each hot probe through its usual paths, in a recording that is thrown away. */
export function warmUpProbes(): void {
  const site = registerSites(
    [{
      kind: "function",
      name: "",
      owner: "",
      line: 0,
      async: false,
      generator: false,
      isAccessor: false,
      params: [],
      ordering: "declared",
      statement: 0,
    }],
    "",
    "traced",
  );
  const recording = openRecording(PLAIN);
  runRecorded(recording, () => {
    const outer = begin(site)!;
    const call = enter(site);
    exit(enter(site));
    exit(call);
    const framed = enter(site);
    here();
    arm(site);
    statement(0);
    exit(framed);
    remark(mark(outer), 0);
    const inner = begin(site)!;
    pause(inner, waitCode("other", "none"));
    pause(outer, waitCode("call", "none"));
    resume(inner);
    end(inner);
    resume(outer);
    end(outer);
  });
  closeRecording(recording);
}
