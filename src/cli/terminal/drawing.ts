import type { Trace } from "../../reduce/trace.ts";
import { renderArms, renderOptions, renderSteps } from "../../snapshot/render.ts";
import { paint } from "./output.ts";

/** A whole trace in the words of a snapshot, however long it is. */
export function* treeLines(trace: Trace, indent = ""): Generator<string> {
  for (const line of renderOptions(trace)) yield indent + paint("dim", line);
  if (trace.steps.length === 0) yield indent + paint("dim", "(no calls)");
  for (const line of renderSteps(trace.steps)) {
    yield indent
      + line.replace(/ \([^()]+\)/, (file) => paint("dim", file)).replace(
        / throws \S+/,
        (text) => paint("red", text),
      );
  }
  for (const line of renderArms(trace.arms)) yield indent + paint("dim", line.replace(/ #[0-9a-f]+$/, ""));
}
