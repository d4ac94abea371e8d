// One flow as one rule sees it: what holds of a node wherever it stands.

import { buildFlow } from "../flow/build.ts";
import type { CallSite } from "../flow/call_sites.ts";
import { type Causes, linesOf } from "../flow/causes.ts";
import { applyLateWaits } from "../flow/late_waits.ts";
import { byNode, type FlowNode, Nodes, type Start, startsIn } from "../flow/tree.ts";
import type { StackLine } from "../record/call_site.ts";
import type { Recording } from "../record/recording.ts";
import { functionAt } from "../record/sites.ts";
import { limitError } from "../reduce/limits.ts";
import { nameMatcher } from "../shared/name_pattern.ts";
import { Order } from "./order.ts";
import { isPlainBegin, withTransactions } from "./transactions.ts";
import type { CallInfo, Exceptions, Pattern } from "./types.ts";
import { checkPattern } from "./validate.ts";

export type Matcher = (node: FlowNode) => boolean;

/** The whole flow of a recording. */
export class Tree {
  readonly nodes: Nodes = new Nodes();
  readonly root: FlowNode;
  /** For a question that is not about order. */
  readonly anyOrder: Order = new Order(this.nodes, []);
  readonly #causes: Causes;
  readonly #stacks = new Map<object, StackLine[]>();

  /** Some promise has been taken for awaited only because it is kept, and a hook may yet wait for it. */
  isProvisional = false;

  /**
   * Throws if the recording is past a limit.
   *
   * @param isFinal Nothing is going to run that could wait for what the test has left.
   */
  constructor(recording: Recording, readonly isFinal = true) {
    if (recording.exceeded || !recording.isWhole) {
      throw limitError(recording, recording.exceeded ?? "size", true);
    }
    applyLateWaits(recording);
    this.root = withTransactions(buildFlow(recording, this.nodes), this.nodes);
    this.#causes = recording.options.causes as Causes;
  }

  /** The name of each call. */
  get names(): string[] {
    return [...new Set(this.nodes.all.filter(isVisible).map(({ name }) => name))];
  }

  /** What a function does with the result of a call that leads to an effect, in any of its statements. */
  usesOf(callerSite: number, node: FlowNode): CallSite["uses"] {
    const isPart = node.kind === "sequence" || node.groups !== undefined;
    return isPart
      ? Object.assign({}, ...startsIn(node.steps).keys().map(({ node }) => this.usesOf(callerSite, node)))
      : this.callSiteOf(callerSite, node)?.uses ?? {};
  }

  callSiteOf(callerSite: number, { kind, site, name }: FlowNode): CallSite | undefined {
    return this.#causes.callSites.get(callerSite, kind === "function" || kind === "task" ? site : name);
  }

  /** The most rounds in which one loop of a function has run a call. */
  roundsOf(callerSite: number, { kind, name }: Pick<CallInfo, "kind" | "name">): number {
    const { callSites } = this.#causes;
    if (kind !== "function") return callSites.get(callerSite, name)?.rounds ?? 0;
    // Only effects are counted as they start, so a function goes by those that it leads to.
    const sites = callSites.allOf(callerSite);
    if (sites.length === 0) return functionAt(callerSite)?.hasLoop ? Infinity : 0;
    return sites.reduce((most, { rounds }) => Math.max(most, rounds), 0);
  }

  /** Who made a call, from the nearest on, and whether that is so each time. Known for effects and async calls. */
  stackOf(callerSite: number, { site, name, kind }: FlowNode): { lines: StackLine[]; isCertain: boolean } {
    const place = this.#causes.placeOf(callerSite, kind === "function" ? site : name);
    if (!place) return { lines: [], isCertain: false };
    if (!this.#stacks.has(place)) {
      const isOwnLine = place.isInCallee && functionAt(site)!.role !== "library";
      this.#stacks.set(place, linesOf(place).slice(isOwnLine ? 1 : 0));
    }
    return { lines: this.#stacks.get(place)!, isCertain: !place.isAmbiguous };
  }
}

export class View {
  readonly isExcepted: Matcher;
  /** Whether it is an asynchronous effect, or is not over until one is. */
  readonly holdsEffect: Matcher;
  /** The same, by way of no promise that is stored on the way, as in `return this.done = this.run()`. */
  readonly holdsUnstoredEffect: Matcher;
  readonly #matchers = new Map<Pattern, Matcher>();
  readonly #counters = new Map<Pattern, (node: FlowNode) => number>();

  constructor(readonly tree: Tree, except: Exceptions = {}) {
    const names = Object.keys(except);
    this.isExcepted = names.length > 0 ? this.matcher(names) : () => false;
    this.holdsEffect = this.#holding(() => true);
    this.holdsUnstoredEffect = this.#holding((caller, node) => !tree.usesOf(caller.site, node).stored);
  }

  #holding(counts: (caller: FlowNode, node: FlowNode) => boolean): Matcher {
    const holds: Matcher = byNode(this.tree.nodes, (caller) => {
      const isHeld = ({ node, waiting, isStray }: Start): boolean =>
        (waiting === "waited" || !node.isAsync && !isStray) && holds(node) && counts(caller, node);
      return !this.isExcepted(caller) && (!!caller.note.async || startsIn(caller.steps).keys().some(isHeld));
    });
    return holds;
  }

  matcher(pattern: Pattern): Matcher {
    let matcher = this.#matchers.get(pattern);
    if (matcher) return matcher;
    const answers = new Map<FlowNode | string, boolean>();
    if (typeof pattern !== "function") checkPattern("A query", pattern);
    const isNamed = typeof pattern === "function" ? undefined : nameMatcher([pattern].flat());
    matcher = (node) => {
      if (!isVisible(node)) return false;
      const key = isNamed ? node.name : node;
      if (!answers.has(key)) {
        answers.set(key, typeof pattern === "function" ? !!pattern(infoOf(node)) : isNamed!(node.name));
      }
      return answers.get(key)!;
    };
    this.#matchers.set(pattern, matcher);
    return matcher;
  }

  /** How often matching calls ran under a node. */
  count(top: FlowNode, pattern: Pattern): number {
    if (!this.#counters.has(pattern)) {
      const matches = this.matcher(pattern);
      const countUnder: (node: FlowNode) => number = byNode(this.tree.nodes, (caller) => {
        let count = 0;
        for (const { start: { node }, times } of this.tree.anyOrder.startsOf(caller)) {
          if (!this.isExcepted(node)) count += times * (+matches(node) + countUnder(node));
        }
        return count;
      });
      this.#counters.set(pattern, countUnder);
    }
    return this.#counters.get(pattern)!(top);
  }
}

export function isVisible(node: FlowNode): boolean {
  return node.kind !== "task" && node.kind !== "sequence" && !isPlainBegin(node);
}

/** It runs only as far as its consumer asks, so it is never left to run. */
export function isGenerator({ site }: FlowNode): boolean {
  return !!functionAt(site)?.generator;
}

export function infoOf({ kind, name, site, note, rejection, isAsync, status }: FlowNode): CallInfo {
  return {
    kind: kind as CallInfo["kind"],
    name,
    file: functionAt(site)?.file ?? "",
    throws: note.throws ?? rejection,
    isAsync,
    isInTransaction: note.transaction !== undefined,
    args: note.args,
    result: status || note.result,
  };
}
