// All that the option `follow` needs. Nothing else loads this folder.

import type { Machinery } from "../harness/machinery/machinery.ts";
import { TracelockError } from "../shared/error.ts";

export function startFollowing(_: Machinery): void {
  throw new TracelockError("The option \"follow\" is not supported yet. Take it out of the configuration.");
}
