// The lines of an entry that uses shared blocks: whatever those do not say of it.

import type { Step } from "../reduce/trace.ts";
import {
  type Block,
  type Callee,
  calleeOf,
  compareCallees,
  enters,
  isSameWay,
  keyOfBranch,
  type Way,
  wayIn,
  wording,
} from "./block.ts";
import { blockOf, branchesByHead, testBlock } from "./by_function.ts";
import type { Draft } from "./drafts.ts";
import { isByFunction } from "./entry.ts";
import { NO_MARK, renderMarks } from "./marks.ts";
import { renderArms, renderOptions, renderSteps } from "./render.ts";
import { plainLines, renderBlock, underHead } from "./render_block.ts";
import { renderRevision } from "./revision_line.ts";
import { renderUses, type SharedBlocks, STEP_PREFIX } from "./shared_blocks.ts";
import type { WayNumbers } from "./way_numbers.ts";

/** The entry's own lines, complete in themselves, where the shared blocks are of no use to it. */
export function renderDraft(draft: Draft, shared: SharedBlocks, numbers: WayNumbers): readonly string[] {
  const { entry, trace, callees, sharedSteps } = draft;
  if (!callees.values().some(({ callee }) => shared.get(callee))) return entry.lines;
  const own = Array.from(
    callees.values(),
    ({ callee }) => ownBlock(callee, draft, shared.get(callee), numbers),
  );
  const isNeeded = ({ callee, ways }: Block): boolean =>
    ways.size > 0 || callee.kind === "function" && !shared.get(callee);
  if (sharedSteps) {
    const fits = !own.some((block) => isNeeded(block) || block.branches.some(({ isEntered }) => !isEntered));
    return fits ? renderTree(draft, sharedSteps, own, numbers) : entry.lines;
  }

  // An arm can be entered in a function that the trace does not show.
  for (const [head, { callee, branches }] of branchesByHead(trace.arms)) {
    if (!callees.has(head)) own.push({ ...blockOf(callee), branches });
  }
  const blocks = own.filter((block) => isNeeded(block) || block.branches.length > 0 || block.mark)
    .sort((a, b) => compareCallees(a.callee, b.callee));
  const lines = [
    ...renderOptions(trace),
    renderUses(draft.number),
    ...[testBlock(trace.steps, numbers.ofCall), ...blocks].flatMap((block) =>
      underHead(
        block.callee.head,
        renderBlock(block, block.ways.size > 0 ? shared.get(block.callee)?.labels : undefined),
      )
    ),
    ...renderRevision(trace),
  ];
  return isByFunction(entry) || lines.length < entry.lines.length ? lines : entry.lines;
}

function ownBlock(callee: Callee, draft: Draft, shared: Block | undefined, numbers: WayNumbers): Block {
  const wordsOf = wording(callee.file, numbers.ofCall);
  const ways = new Map<number, Way>();
  for (const steps of draft.callees.get(callee.head)!.ways) {
    const [number, way] = [numbers.of(callee.head, steps), wordsOf(steps)];
    if (!isSameWay(way, wayIn(shared, number))) ways.set(number, way);
  }
  const entered = draft.branches.get(callee.head)?.branches ?? [];
  const claimed = shared?.branches.filter((branch) => enters(branch, draft.number)) ?? [];
  const [enteredKeys, claimedKeys] = [entered, claimed].map((branches) => new Set(branches.map(keyOfBranch)));
  const mark = draft.marks.get(callee.head);
  return {
    ...blockOf(callee, ways),
    branches: [
      ...entered.filter((branch) => !claimedKeys!.has(keyOfBranch(branch))),
      ...claimed.filter((branch) => !enteredKeys!.has(keyOfBranch(branch)))
        .map((branch) => ({ ...branch, isEntered: false, exceptions: [] })),
    ],
    mark: mark === shared?.mark ? undefined : mark ?? NO_MARK,
  };
}

function renderTree(
  { trace }: Draft,
  sharedSteps: ReadonlySet<Step>,
  own: readonly Block[],
  numbers: WayNumbers,
): string[] {
  const wordsOf = wording("", numbers.ofCall);
  const unsaid = new Map(
    own.map(({ callee, branches }) => [callee.head, new Set(branches.map(keyOfBranch))]),
  );
  return [
    ...renderOptions(trace),
    ...trace.steps.flatMap((step) =>
      sharedSteps.has(step) ? STEP_PREFIX + plainLines(wordsOf([step]))[0] : [...renderSteps([step])]
    ),
    ...renderArms(trace.arms.filter((arm) => unsaid.get(calleeOf(arm).head)?.has(keyOfBranch(arm)) ?? true)),
    ...renderMarks(trace.steps.filter((step) => !sharedSteps.has(step)), trace.code),
    ...renderRevision(trace),
  ];
}
