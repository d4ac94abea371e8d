// Gives an adapter its hooks, and turns what it says of a call into a leaf of the trace.

import { isAbsolute, resolve } from "node:path";
import { remembering } from "../labels/remembering.ts";
import type { Note } from "../record/call_store.ts";
import { type AnyFunction, patch } from "../record/effects/patch.ts";
import { noteSent } from "../record/effects/requests.ts";
import { continueInCallback, type Leaf, recordCalls } from "../record/effects/watch.ts";
import { maskPath, type Places } from "../record/masks.ts";
import { state } from "../record/memory.ts";
import { noteOf, type Recording } from "../record/recording.ts";
import { isRevised } from "../record/revisions.ts";
import { EFFECT } from "../record/sites.ts";
import { currentRuntime } from "../runtime/current.ts";
import { messageOf } from "../shared/error.ts";
import type { Effect, Hooks, Statement } from "./adapter.ts";
import { addressOf } from "./reading.ts";

const { apply } = Reflect;

/** The hooks, with what only built-in adapters need. */
export interface OwnHooks extends Hooks {
  places: Places;
  /** Returns a function with its calls recorded, where it is not a method of anything. */
  watch<F extends AnyFunction>(original: F, describe: Parameters<Hooks["effect"]>[2], method?: string): F;
}

type SqlLabeller = typeof import("../labels/sql.ts");

/**
 * @param loadSql Not called before there is a statement.
 * @param onFault Hears of a `describe` that fails. Without it, that is put down to the call's arguments.
 */
export function createHooks(
  places: Places,
  loadSql: () => SqlLabeller,
  onFault?: (problem: string) => void,
): OwnHooks {
  // A package with an entry for each module system leads to one class twice.
  const patched = new WeakMap<object, Set<string>>();
  const replace = (
    holder: object,
    methods: string | readonly string[],
    replacement: (original: AnyFunction, method: string) => object,
  ): void => {
    const present = [methods].flat().filter((method) => Object(holder) === holder && method in holder);
    if (present.length === 0) {
      throw new Error(`it has no method "${[methods].flat()[0]}" where one is expected`);
    }
    const done = patched.get(holder) ?? new Set();
    patched.set(holder, done);
    for (const method of present.filter((method) => !done.has(method))) {
      done.add(method);
      if (!patch<AnyFunction>(holder, method, (original) => replacement(original, method) as AnyFunction)) {
        throw new Error(
          `"${method}" cannot be replaced, as on a frozen object or among a module's own exports`,
        );
      }
    }
  };
  const readSql = sqlReader(loadSql);
  /** Of the recording whose call is being described. */
  let hasRealFolder = true;
  const watch: OwnHooks["watch"] = (original, describe, method = "") =>
    recordCalls(original, EFFECT, (args, self, recording) => {
      hasRealFolder = isRevised(recording, "realWorkingFolder");
      try {
        const effect = recording.options.effects ? describe({ method, self, args }) : undefined;
        if (effect === undefined) return undefined;
        const whole = typeof effect === "string" ? { label: effect } : effect;
        if (typeof whole?.label !== "string" || whole.label === "") throw new Error("it gave no label");
        return leafOf(whole, recording, readSql);
      } catch (error) {
        onFault?.(`cannot describe a call of "${method}" (${messageOf(error)})`);
        // Bad arguments are for the real function to refuse.
        return { name: "invalid call" };
      }
    });
  return {
    places,
    watch,
    replace,
    effect: (holder, methods, describe) =>
      replace(holder, methods, (original, method) => watch(original, describe, method)),
    resume: (holder, methods) =>
      replace(holder, methods, (original) =>
        new Proxy(original, {
          apply(target, self, args): unknown {
            if (state.open > 0) continueInCallback(args);
            return apply(target, self, args);
          },
        })),
    maskPath: (path) =>
      maskPath(
        hasRealFolder && !isAbsolute(path) ? resolve(currentRuntime().cwd(), path) : resolve(path),
        places,
      ),
  };
}

/** What drivers and ORMs ask of each new connection. How often depends on the pool, and on which test came first. */
const CONNECTION_SET_UP = new RegExp(
  String
    .raw`^(?:SELECT (?:version|current_schema|database)\(\)|SELECT \* FROM current_(?:schema|database)\(\)|SHOW `
    + String.raw`|SET (?:SESSION )?(?:client_\w+|standard_\w+|time.?zone|names|search_path)\b)`
    + String.raw`|^(?:SELECT|WITH) .* FROM (?:pg_catalog\.)?pg_(?:type|range)\b`,
  "i",
);

/** All that a statement's label tells. */
interface SqlReading {
  label: string;
  isSetUp: boolean;
  edge: "begin" | "end" | undefined;
}

function sqlReader(loadSql: () => SqlLabeller): (statement: Statement) => SqlReading {
  let labeller: SqlLabeller | undefined;
  const readLabel = remembering((label) => ({
    label,
    isSetUp: CONNECTION_SET_UP.test(label),
    edge: labeller!.transactionEdge(label),
  }));
  return ({ text, dialect }) => readLabel((labeller ??= loadSql()).labelSql(text, dialect));
}

const addressIn = remembering((text) => {
  const url = URL.parse(text);
  return url && addressOf(url);
});

function leafOf(
  { label, sql, parts, async, listens, request }: Effect,
  recording: Recording,
  readSql: (statement: Statement) => SqlReading,
): Leaf | undefined {
  const statement = sql && readSql(sql);
  if (statement?.isSetUp && state.base === 0) return undefined;
  const transaction = sql && followTransaction(sql, statement!.edge, recording);
  const address = request && addressIn(request.url);
  const message = address && { ...request, ...address };
  return {
    name: statement?.label ? `${label} ${statement.label}` : label,
    parts,
    async,
    listens,
    onStart(frame): void {
      if (transaction) noteOf(frame).transaction = transaction;
      if (message) noteSent(frame, message);
    },
  };
}

/** The connections that are in a transaction, each with the test that began it. */
const transactions = new WeakMap<object, Recording>();

function followTransaction(
  { connection, inTransaction }: Statement,
  edge: "begin" | "end" | undefined,
  recording: Recording,
): Note["transaction"] {
  if (inTransaction) return edge ?? "inside";
  if (!connection) return undefined;
  // One that a hook wraps around the whole test is not part of the flow.
  const isOpen = transactions.get(connection) === recording;
  if (edge === "begin" && !isOpen) {
    transactions.set(connection, recording);
    return edge;
  }
  if (edge === "end") transactions.delete(connection);
  return isOpen ? edge === "end" ? edge : "inside" : undefined;
}
