// Handlers, middleware and hooks, in the forms that Express, Hono, Fastify, Koa and their kin share.

import { type acorn, type Node, type Path, receivingCall } from "../ast.ts";
import { type Call, calleeOf } from "./calls.ts";
import { labelOf, masked, propertyOf, stringOf } from "./literals.ts";
import { words } from "./title.ts";

const VERB = /^(?:get|post|put|patch|delete|options|head|all)$/i;
/** These have `get("/path", callback)` or `use(callback)` too. */
const NO_ROUTER =
  /^(?:axios|https?|got|request|superagent|agent|redis|map|\$|jQuery|interceptors|chai)$|(?:[cC]lient|[cC]ache|Map)$/;

/** The part that a function plays in serving requests. */
export interface RouteRole {
  /** `POST /orders handler`, `onRequest hook`. */
  name: string;
  /** Without a path, the name says too little to stand alone. */
  hasPath: boolean;
  router: Node | undefined;
}

/** The role of the value at `path`, if it is given to a router or a server: directly, in a list or as an option. */
export function routeRole(path: Path): RouteRole | undefined {
  const item = path.node;
  const list = path.parent!.node.type === "ArrayExpression" ? path.parent!.node : undefined;
  if (list) path = path.parent!;
  const holder = path.parent!.node;
  const option = holder.type === "Property" && !holder.computed ? keyOf(holder) : undefined;
  if (option) path = path.parent!.parent!;
  const call = receivingCall(path);
  if (call?.type !== "CallExpression") return undefined;

  const callee = calleeOf(call);
  const method = callee.at(-1)!;
  const role = (subject: string | undefined, part: string, hasPath = false): RouteRole => ({
    name: words(subject, option ?? part),
    hasPath,
    router: chainOf(call).router,
  });
  if (callee.join(".") === "Deno.serve") return role("Deno.serve", "handler");
  if (/^create(?:Secure)?Server$/.test(method) && !option) return role(method, "handler");
  if (callee.length === 1 || callee.slice(0, -1).some((part) => NO_ROUTER.test(part))) return undefined;
  if (method === "addHook") return option ? undefined : role(labelOf(call.arguments[0]), "hook");
  if (method === "use") {
    const mount = pathsOf(call.arguments[0]);
    return option ? undefined : role(mount && chainOf(call).base + mount, "middleware", !!mount);
  }
  const route = routeOf(call, method);
  const isLast = call.arguments.at(-1) === path.node && (!list || list.elements.at(-1) === item);
  return route ? role(route, isLast ? "handler" : "middleware", true) : undefined;
}

function keyOf({ key }: acorn.Property | acorn.AssignmentProperty): string | undefined {
  return key.type === "Identifier" ? key.name : labelOf(key);
}

/** `POST /orders`. */
function routeOf(call: acorn.CallExpression, method: string): string | undefined {
  const [first, second] = call.arguments;
  let verbs: string | undefined;
  let paths: string | undefined;
  if (VERB.test(method)) {
    verbs = method.toUpperCase();
    paths = pathsOf(first) ?? (stringOf(first) === undefined ? chainOf(call).path : undefined);
  } else if (method === "on") {
    [verbs, paths] = [verbsOf(first), pathsOf(second)];
  } else if (method === "route" && first?.type === "ObjectExpression") {
    verbs = verbsOf(propertyOf(first, "method"));
    paths = pathsOf(propertyOf(first, "url") ?? propertyOf(first, "path"));
  }
  return verbs && paths && `${verbs} ${chainOf(call).base}${paths}`;
}

function verbsOf(node: Node | undefined): string | undefined {
  return listOf(node, /^[A-Za-z-]{3,12}$/)?.toUpperCase();
}

function pathsOf(node: Node | undefined): string | undefined {
  return listOf(node, /^[/*]/);
}

/** One string or a list of them, all of which must fit. */
function listOf(node: Node | undefined, pattern: RegExp): string | undefined {
  const texts = (node?.type === "ArrayExpression" ? node.elements : [node]).map(stringOf);
  return texts.length > 0 && texts.every((text) => text && pattern.test(text))
    ? masked(texts.join(","))
    : undefined;
}

/** What the earlier calls of a chain have set. */
interface Chain {
  /** What it starts with. */
  router: Node | undefined;
  /** From Hono's `basePath`. */
  base: string;
  /** For a verb that has none of its own: `route("/x").get(…)`, `get("/x", …).post(…)`. */
  path?: string | undefined;
}

const chains = new WeakMap<Call, Chain>();

function chainOf(call: Call): Chain {
  // Back to a link that is known, and then forwards: a chain can be too long for recursion.
  const links: Call[] = [];
  while (!chains.has(call)) {
    const previous = call.callee.type === "MemberExpression" ? call.callee.object : undefined;
    if (previous?.type === "CallExpression") {
      links.push(call);
      call = previous;
    } else chains.set(call, { router: previous, base: "" });
  }
  for (const link of links.reverse()) {
    chains.set(link, chainAfter(call, chains.get(call)!));
    call = link;
  }
  return chains.get(call)!;
}

function chainAfter(call: Call, { router, base, path }: Chain): Chain {
  const method = calleeOf(call).at(-1)!;
  const given = pathsOf(call.arguments[0]);
  const setsPath = call.arguments.length === 1 ? method === "route" : VERB.test(method) || method === "use";
  return {
    router,
    base: method === "basePath" ? base + (given ?? "") : base,
    path: setsPath && given || path,
  };
}
