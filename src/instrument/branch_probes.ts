// Arms have probes of our own. V8's block coverage would give the same facts, but for the whole isolate at
// once, so that overlapping tests could not be told apart, and at several times the cost.

import { type acorn, leaves, type Node, type Path } from "./ast.ts";
import { conditionText } from "./conditions.ts";
import { addSite, type ModuleContext, type Scope } from "./context.ts";
import { guardQuotes } from "./quotes.ts";

/** An `if` with no `else` has one arm, so a new guard that is never entered changes nothing. */
export function visitConditional(
  context: ModuleContext,
  path: Path<acorn.IfStatement | acorn.ConditionalExpression>,
  scope: Scope,
): void {
  const { type, test, consequent, alternate } = path.node;
  if (!hasArms(context, scope)) return context.visitChildren(path, scope);
  const visit = (node: Node): void => context.visit({ node, parent: path }, scope);
  const head = type === "IfStatement"
    ? `if (${conditionText(test, context.asWritten)})`
    : `(${conditionText(test, context.asWritten)}) ?`;
  const visitArm = (arm: Node, side: string): void => context.next(() => {
    const probe = armProbe(context, scope, `${head} ${side}`, side === "then" ? test : arm, path, [arm]);
    if (type === "IfStatement") context.edits.wrap(arm, `{${probe};`, () => visit(arm), "}");
    else context.edits.wrap(arm, `(${probe},`, () => visit(arm), ")");
  });
  visit(test);
  visitArm(consequent, "then");
  // An `else if` only leads on to further arms, and an `else` after a `return` might as well not be written.
  if (alternate && (alternate.type === type || leaves(consequent))) visit(alternate);
  else if (alternate) visitArm(alternate, "else");
}

export function visitSwitchCase(context: ModuleContext, path: Path<acorn.SwitchCase>, scope: Scope): void {
  const { test, consequent } = path.node;
  if (!hasArms(context, scope) || consequent.length === 0) return context.visitChildren(path, scope);
  const { discriminant } = path.parent!.node as acorn.SwitchStatement;
  const label = `switch (${conditionText(discriminant, context.asWritten)}) ${
    test ? `case ${conditionText(test, context.asWritten)}` : "default"
  }`;
  if (test) context.visit({ node: test, parent: path }, scope);
  context.next(() =>
    context.edits.insert(
      consequent[0]!.start,
      `${armProbe(context, scope, label, path.node, path, consequent)};`,
    )
  );
  for (const node of consequent) context.visit({ node, parent: path }, scope);
}

/** A rejection or a generator's `return()` comes back in at `catch` or `finally`, so both resume the frame. */
export function visitTry(context: ModuleContext, path: Path<acorn.TryStatement>, scope: Scope): void {
  const { block, handler, finalizer } = path.node;
  const resume = scope.suspends ? `${context.probes}.resume(${scope.frame});` : "";
  guardQuotes(
    context,
    { start: block.start + 1, end: block.end - 1 },
    scope,
    (scope) => context.visit({ node: block, parent: path }, scope),
  );
  if (handler) {
    context.next(() => {
      const arm = hasArms(context, scope)
        ? `${armProbe(context, scope, "catch", handler, path, [handler.body])};`
        : "";
      if (resume || arm) context.edits.insert(handler.body.start + 1, resume + arm);
    });
    context.visit({ node: handler, parent: path }, scope);
  }
  if (finalizer) {
    if (resume) context.edits.insert(finalizer.start + 1, resume);
    context.visit({ node: finalizer, parent: path }, scope);
  }
}

function hasArms({ role }: ModuleContext, { owner }: Scope): boolean {
  return role === "traced" && owner !== undefined;
}

function armProbe(
  context: ModuleContext,
  scope: Scope,
  label: string,
  at: Node,
  parent: Path,
  body: Node[],
): string {
  const { name, arms } = scope.owner!;
  const line = context.positions.originalLine(at) ?? 1;
  const site = addSite(
    context,
    arms.name(
      { kind: "arm", owner: name, line, label, fork: parent.node.start },
      body.map((node) => ({ node, parent })),
    ),
  );
  return `${scope.frame ? `${scope.frame}&&` : ""}${context.probes}.arm(${site})`;
}
