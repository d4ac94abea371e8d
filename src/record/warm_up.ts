import { waitCode } from "../instrument/table.ts";
import { arm, begin, end, enter, exit, here } from "./call_probes.ts";
import { closeRecording, openRecording, PLAIN, runRecorded } from "./lifecycle.ts";
import { registerSites } from "./sites.ts";
import { mark, pause, remark, resume } from "./suspension_probes.ts";

/** Takes each hot probe through its usual paths, in a recording that is thrown away. */
export function warmUpProbes(): void {
  const site = registerSites(
    [{ kind: "function", name: "", owner: "", line: 0, async: false, params: [], ordering: "declared" }],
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
    exit(framed);
    remark(mark(outer), 0);
    const inner = begin(site)!;
    pause(inner, waitCode("other", false));
    pause(outer, waitCode("call", false));
    resume(inner);
    end(inner);
    resume(outer);
    end(outer);
  });
  closeRecording(recording);
}
