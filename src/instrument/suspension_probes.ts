// A function that suspends leaves the recorder's stack with `pause` and comes back with `resume`. No probe
// awaits anything itself, so none adds a microtask tick.

import { type acorn, dottedName, isFunction, isLoop, type Node, type Path } from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";
import { loopAround, onlySleeps } from "./loops.ts";
import { roundProbesOf, sleepProbeOf } from "./polls.ts";
import { quotedAsWritten } from "./quotes.ts";
import { NO_WAIT, WAIT_FORMS, waitCode, type WaitForm } from "./table.ts";

const KEYWORD_LENGTH = "await".length;

export function visitAwait(context: ModuleContext, path: Path<acorn.AwaitExpression>, scope: Scope): void {
  if (!scope.suspends) return context.visitChildren(path, scope);
  const { probes } = context;
  const { argument } = path.node;
  const form = argument.type === "Identifier" && combinatorIn(argument.name, path) || waitForm(argument);
  const frame = form === "call" ? `${probes}.mark(${scope.frame})` : scope.frame;
  const pause = `${probes}.pause(${frame},${waitCode(form, loopAround(path, argument))},`;
  const collects = argument.type === "CallExpression"
    && dottedName(argument.callee).join(".") === "Array.fromAsync";
  const inner = collects ? `${probes}.collect(` : sleepProbeOf(path.node);
  suspend(context, path, scope, ...inner ? [pause, inner] : [pause]);
}

export function visitYield(context: ModuleContext, path: Path<acorn.YieldExpression>, scope: Scope): void {
  const { edits, probes } = context;
  const { argument, delegate } = path.node;
  if (!delegate) return suspend(context, path, scope, `${probes}.pause(${scope.frame},${NO_WAIT},`);
  quotedAsWritten(
    context,
    path,
    scope,
    () =>
      edits.wrap(path.node, `${probes}.resume(${scope.frame},`, () => {
        visitIterable(context, { node: argument!, parent: path }, scope, NO_WAIT, scope.function!.async);
      }, ")"),
  );
}

function visitIterable(context: ModuleContext, path: Path, scope: Scope, wait: number, async: boolean): void {
  const iterate = `${context.probes}.iterate(${scope.frame},${wait},${async},(`;
  quotedAsWritten(
    context,
    path,
    scope,
    () => context.edits.wrap(path.node, iterate, () => context.visit(path, scope), "))"),
  );
}

/** @param calls The probes around the operand, each with its bracket open. */
function suspend(context: ModuleContext, path: Path, scope: Scope, ...calls: string[]): void {
  const { edits, probes } = context;
  quotedAsWritten(
    context,
    path,
    scope,
    () =>
      edits.wrap(path.node, `${probes}.resume(${scope.frame},`, () => {
        edits.insert(path.node.start + KEYWORD_LENGTH, calls.join(""));
        context.visitChildren(path, scope);
      }, ")".repeat(calls.length + 1)),
  );
}

/** A loop that polls is one wait, whether it goes round many times or not at all. */
export function visitLoop(context: ModuleContext, path: Path, scope: Scope): void {
  const visit = (): void => context.visitChildren(path, scope);
  if (!scope.suspends || path.parent!.node.type === "LabeledStatement" || !onlySleeps(path.node)) {
    return visit();
  }
  context.edits.wrap(path.node, `{${scope.frame}&&${context.probes}.poll();`, visit, "}");
}

/** Handles a `for…of` that awaits, together with any labels in front of it. Returns false for anything else. */
export function visitAwaitingLoop(context: ModuleContext, path: Path, scope: Scope): boolean {
  let loopPath = path;
  while (loopPath.node.type === "LabeledStatement") loopPath = { node: loopPath.node.body, parent: loopPath };
  const loop = loopPath.node;
  if (!scope.suspends || loop.type !== "ForOfStatement") return false;
  const { left } = loop;
  const resource = left.type === "VariableDeclaration" && left.kind === "await using" ? left : undefined;
  if (!loop.await && !resource) return false;

  const { edits, probes } = context;
  const visit = (node: Node): void => context.visit({ node, parent: loopPath }, scope);
  const resume = `${probes}.resume(${scope.frame})`;
  edits.wrap(path.node, "try{", () => {
    if (resource) declareAsConst(context, resource);
    else visit(left);
    if (loop.await) {
      visitIterable(context, { node: loop.right, parent: loopPath }, scope, waitCode("call", "timed"), true);
    } else visit(loop.right);
    const dispose = resource ? disposal(context, resource, resource.declarations[0]!, scope) : "";
    // The `finally` is for `return()`, a rejection and disposal, which all come back with no probe.
    const [round, sleep] = roundProbesOf(loop);
    edits.wrap(
      loop.body,
      `try{${resume};${dispose};${round}`,
      () => visit(loop.body),
      `${sleep}}finally{${resume}}`,
    );
  }, `}finally{${resume}}`);
  return true;
}

/** A block whose resources are disposed of as it ends may be left by an `await` that nobody wrote. */
export function visitBlock(context: ModuleContext, path: Path<acorn.BlockStatement>, scope: Scope): void {
  const { node } = path;
  const visit = (): void => context.visitChildren(path, scope);
  const awaitsAtEnd = scope.suspends && !isFunction(path.parent!.node)
    && node.body.some((statement) =>
      statement.type === "VariableDeclaration" && statement.kind === "await using"
    );
  if (!awaitsAtEnd) return visit();
  const inside = { start: node.start + 1, end: node.end - 1 };
  context.edits.wrap(inside, "try{", visit, `}finally{${context.probes}.resume(${scope.frame})}`);
}

/** `await using a = x` becomes `const a = x; await using _ = disposer(frame, a)`. */
export function visitVariables(
  context: ModuleContext,
  path: Path<acorn.VariableDeclaration>,
  scope: Scope,
): void {
  const { node } = path;
  const isInLoopHead = isLoop(path.parent!.node);
  if (!scope.suspends || !node.kind.endsWith("using") || isInLoopHead && node.kind === "using") {
    return context.visitChildren(path, scope);
  }
  if (isInLoopHead) throw new SyntaxError("`await using` in the head of a `for (;;)` loop is not supported");
  declareAsConst(context, node);
  for (const declarator of node.declarations) {
    context.visit({ node: declarator, parent: path }, scope);
    // The comma that follows needs a declaration to continue.
    const next = declarator === node.declarations.at(-1)
      ? ""
      : `;const ${context.probes}_c${declarator.start}=0`;
    context.edits.insert(declarator.end, `;${disposal(context, node, declarator, scope)}${next}`);
  }
}

function declareAsConst({ edits }: ModuleContext, node: acorn.VariableDeclaration): void {
  edits.replace(node.start, node.declarations[0]!.start, "const ");
}

function disposal(
  { probes }: ModuleContext,
  { kind }: acorn.VariableDeclaration,
  { id, start }: acorn.VariableDeclarator,
  { frame }: Scope,
): string {
  const wait = kind === "using" ? NO_WAIT : waitCode("call", "none");
  return `${kind} ${probes}_d${start}=${probes}.disposer(${frame},${wait},${dottedName(id)[0]})`;
}

function waitForm(operand: Node): WaitForm {
  if (operand.type === "ChainExpression") return waitForm(operand.expression);
  if (operand.type === "Identifier" || operand.type === "MemberExpression") return "value";
  if (operand.type !== "CallExpression") return "other";
  const callee = dottedName(operand.callee).join(".");
  return WAIT_FORMS.find((form) => form === callee && form.startsWith("Promise.")) ?? "call";
}

/** `const all = Promise.all(…); await all` waits for what `await Promise.all(…)` does. */
function combinatorIn(name: string, path: Path | undefined): WaitForm | undefined {
  while (path && path.node.type !== "BlockStatement") path = path.parent;
  const declarators = (path?.node as acorn.BlockStatement | undefined)?.body
    .flatMap((statement) => statement.type === "VariableDeclaration" ? statement.declarations : []);
  const init = declarators?.find(({ id }) => dottedName(id)[0] === name)?.init;
  const form = init && waitForm(init);
  return form?.startsWith("Promise.") ? form : undefined;
}
