// A flow has a transaction as plain statements. Here it becomes a call, with all that ran from its BEGIN to its end
// under it, also where one function begins it and another ends it.

import { type FlowNode, type FlowStep, type Nodes, rounds, start, startsIn, wait } from "../flow/tree.ts";
import { PLAIN_BEGIN } from "../reduce/transactions.ts";

export function withTransactions(root: FlowNode, nodes: Nodes): FlowNode {
  if (!nodes.all.some(({ note }) => note.transaction === "begin")) return root;
  /** By rank: the node rebuilt, and what it leaves undone. */
  const rebuilt: { node: FlowNode; ends: number; begins: string[] }[] = [];
  const replacedSteps = new Map<readonly FlowStep[], FlowStep[]>();
  for (const node of nodes.all.slice(0, root.rank + 1)) {
    const { transaction } = node.note;
    const open: { database: string; steps: FlowStep[] }[] = [{ database: "", steps: [] }];
    let ends = transaction === "end" ? 1 : 0;

    const close = (): void => {
      const { database, steps } = open.pop()!;
      const isAsync = waits(steps);
      const whole = nodes.make({
        kind: "effect",
        name: `${database} transaction`,
        isAsync,
        groups: node.kind === "sequence" ? "sequence" : "steps",
        steps,
      });
      open.at(-1)!.steps.push(start(whole, { waiting: "waited" }), ...isAsync ? [wait([whole])] : []);
    };
    const add = (step: FlowStep): void => {
      if (step.kind === "wait") return void open.at(-1)!.steps.push(step);
      if (step.kind === "repeat") {
        const hasEdge = startsIn(step.steps).keys().some(({ node: { rank } }) =>
          rebuilt[rank]!.ends + rebuilt[rank]!.begins.length > 0
        );
        if (!hasEdge) return void open.at(-1)!.steps.push(replaced(step));
        for (let round = 0; round < step.count; round++) step.steps.forEach(add);
        return;
      }
      const callee = rebuilt[step.node.rank]!;
      if (callee.ends === 0) { for (const database of callee.begins) open.push({ database, steps: [] }); }
      open.at(-1)!.steps.push(replaced(step));
      for (let i = 0; i < callee.ends; i++) open.length > 1 ? close() : ends++;
      if (callee.ends > 0) { for (const database of callee.begins) open.push({ database, steps: [] }); }
    };
    node.steps.forEach(add);
    const begins = transaction === "begin"
      ? [node.name.split(" ")[0]!]
      : open.slice(1).map(({ database }) => database);
    while (open.length > 1) close();
    // What a request leaves open is not its client's.
    const isServed = node.status !== undefined;
    rebuilt.push({
      node: nodes.make({ ...node, steps: open[0]!.steps }),
      ends: isServed ? 0 : ends,
      begins: isServed ? [] : begins,
    });
  }
  return rebuilt[root.rank]!.node;

  function replaced(step: FlowStep): FlowStep {
    if (step.kind === "wait") return step;
    if (step.kind === "start") return start(rebuilt[step.node.rank]!.node, step);
    let steps = replacedSteps.get(step.steps);
    if (!steps) replacedSteps.set(step.steps, steps = step.steps.map(replaced));
    return rounds(step.count, steps);
  }
}

function waits(steps: readonly FlowStep[]): boolean {
  return steps.some((step) => step.kind === "wait" || step.kind === "repeat" && waits(step.steps));
}

/** It is the `transaction` line, as in a snapshot. */
export function isPlainBegin({ note, name }: FlowNode): boolean {
  return note.transaction === "begin" && PLAIN_BEGIN.test(name);
}
