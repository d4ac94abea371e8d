import type { DatabaseSync } from "node:sqlite";
import { listOrders } from "./orders.ts";

function route(db: DatabaseSync, request: Request): Response {
  if (new URL(request.url).pathname === "/orders") return Response.json(listOrders(db));
  return new Response("Not found", { status: 404 });
}

export function startServer(db: DatabaseSync): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => route(db, request));
}
