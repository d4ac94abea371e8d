// An entry's last line, which says which revision of the recorder wrote it:
//
//   revision: 2

import { FIRST_REVISION, isRevised } from "../record/revisions.ts";
import type { Trace } from "../reduce/trace.ts";
import { withoutControlFlow } from "./marks.ts";

const REVISION_LINE = /^revision: ([1-9]\d{0,8})$/;

export function renderRevision({ revision = FIRST_REVISION }: Pick<Trace, "revision">): string[] {
  return revision === FIRST_REVISION ? [] : [`revision: ${revision}`];
}

export function parseRevision(lines: readonly string[]): number {
  return Number(REVISION_LINE.exec(lines.at(-1) ?? "")?.[1] ?? FIRST_REVISION);
}

export function withoutRevision(lines: readonly string[]): readonly string[] {
  return REVISION_LINE.test(lines.at(-1) ?? "") ? lines.slice(0, -1) : lines;
}

/** A trace as a revision stores it. */
export function withRevision(trace: Trace, revision: number): Trace {
  const code = !isRevised({ options: { revision } }, "controlFlowMarked")
    && trace.code?.map((one) => ({ ...one, mark: withoutControlFlow(one.mark) }));
  return { ...trace, ...code && { code }, ...revision !== FIRST_REVISION && { revision } };
}
