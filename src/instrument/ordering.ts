import { boundNames, dottedName, type FunctionNode, type Path, receivingCall, walkOwnCode } from "./ast.ts";
import type { Ordering, Role } from "./table.ts";

const STREAM_CLASS = /^(?:\w*Stream|Readable|Writable|Transform|Duplex|super)$/;
const STREAM_CALLBACK = /^(?:pull|transform|flush|write|close|read|final)$/;
const NODE_STREAM_METHOD = /^_(?:read|writev?|transform|flush|final)$/;
const DECLARING = /^(?:VariableDeclarator|Property|PropertyDefinition|MethodDefinition)$/;
const TEST_OR_HOOK = /^(?:it|test|(?:before|after)(?:Each|All)?)$/;
const LISTEN = /^(?:on|once|(?:add|prepend)(?:Event|Once)?Listener|subscribe)$/;
const SYNCHRONOUS_METHOD =
  /^(?:map|flatMap|filter|forEach|reduce(?:Right)?|some|every|find(?:Last)?(?:Index)?|sort|toSorted|replace(?:All)?)$/;

/** Judges from where a function is written how its deferred calls can be put in order. */
export function orderingOf(path: Path<FunctionNode>, role: Role): Ordering {
  const call = receivingCall(path);
  if (role === "hidden" && call && TEST_OR_HOOK.test(dottedName(call.callee)[0]!)) return "test";
  if (isStreamCallback(path) || isStreamMethod(path)) return "stream";
  if (call && LISTEN.test(dottedName(call.callee).at(-1)!) || isEventHandler(path)) return "listener";
  const isDeclared = path.node.type === "FunctionDeclaration" || DECLARING.test(path.parent!.node.type);
  return isDeclared ? "declared" : "inline";
}

/** As in `socket.onmessage = () => …`. */
function isEventHandler({ parent }: Path): boolean {
  return parent?.node.type === "AssignmentExpression"
    && /^on[a-z]+$/.test(dottedName(parent.node.left).at(-1)!);
}

/** Known by itself: a method that Node's streams call, or one that feeds the controller that it is given. */
function isStreamMethod({ node, parent }: Path<FunctionNode>): boolean {
  const name = parent && "key" in parent.node ? dottedName(parent.node.key)[0]! : "";
  if (NODE_STREAM_METHOD.test(name)) {
    const declaration = parent!.parent!.parent!.node;
    return "superClass" in declaration && !!declaration.superClass
      && STREAM_CLASS.test(dottedName(declaration.superClass).at(-1)!);
  }
  if (!/^(?:pull|transform|flush)$/.test(name)) return false;
  const controller = boundNames(node.params.at(-1))[0];
  let feeds = false;
  walkOwnCode(node, (child) => {
    feeds ||= child.type === "CallExpression"
      && dottedName(child.callee).join(".") === `${controller}.enqueue`;
  });
  return feeds;
}

function isStreamCallback({ parent }: Path): boolean {
  if (parent?.node.type !== "Property" || !STREAM_CALLBACK.test(dottedName(parent.node.key)[0]!)) {
    return false;
  }
  const call = receivingCall(parent.parent!);
  if (!call || !STREAM_CLASS.test(dottedName(call.callee).at(-1)!)) return false;
  if (call.callee.type !== "Super") return call.type === "NewExpression";
  let body: Path = parent;
  while (body.node.type !== "ClassBody") body = body.parent!;
  const declaration = body.parent!.node;
  return "superClass" in declaration && STREAM_CLASS.test(dottedName(declaration.superClass!).at(-1)!);
}

/** Whether a function is handed to a method like `map`, and so has no need to know which call made it. */
export function runsAtOnce(path: Path<FunctionNode>): boolean {
  const call = receivingCall(path);
  return call?.callee.type === "MemberExpression" && SYNCHRONOUS_METHOD.test(dottedName(call.callee).at(-1)!);
}
