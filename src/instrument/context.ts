import type { ArmNamer } from "./arms.ts";
import type { FunctionNode, Path } from "./ast.ts";
import type { Edits } from "./edits.ts";
import type { NameFunction } from "./names.ts";
import type { Quotes } from "./quotes.ts";
import type { SourcePositions } from "./source_map.ts";
import { type Role, type Site, siteBasePlaceholder } from "./table.ts";

/** What the visitors share while they work on one module. */
export interface ModuleContext {
  role: Role;
  /** Node will look for the names of its CommonJS exports in the result. */
  isLexed: boolean;
  /** The global that holds the probes, and the prefix of every variable we add. */
  probes: string;
  edits: Edits;
  positions: SourcePositions;
  nodeTestNames: Set<string>;
  /** What the module imports from `node:assert`. */
  assertNames: Set<string>;
  sites: Site[];
  /** Sets the ids of this module's statements apart from those of others. */
  seed: number;
  /** Where each `=>` ends, in order. The tree does not say. */
  arrows: number[];
  /** Undoes the numbering by which a transpiler keeps names unique: `fetch1` back to `fetch`. */
  asWritten(code: string): string;
  nameFunction: NameFunction;
  /** Runs `step` once the visits and edits that have been asked for so far are done. */
  next(step: () => void): void;
  /** Only asks for the visit. Edits keep their order around it, and anything else must wait for `next`. */
  visit(path: Path, scope: Scope): void;
  visitChildren(path: Path, scope: Scope): void;
}

/** The function whose code is being visited. */
export interface Scope {
  /** Absent at the top of a module and in a class field. */
  function?: FunctionNode | undefined;
  /** The variable that holds the running call. Parameters are evaluated before there is one. */
  frame?: string | undefined;
  /** Whether the function can `await` or `yield`. */
  suspends: boolean;
  /** The variable that a closure names as its creator. Asking for it makes the function keep one. */
  creator(): string | undefined;
  owner?: { name: string; arms: ArmNamer };
  nesting: number;
  /** Of the nearest `catch` of ours. Absent where there is none, as in parameters. */
  quotes?: Quotes | undefined;
  /** The id of the statement, where it has a probe. */
  statement?: number | undefined;
}

/** Adds a site to the module's table, and returns the expression for its id. */
export function addSite(context: ModuleContext, site: Site): string {
  return `${siteBasePlaceholder(context.probes)}+${context.sites.push(site) - 1}`;
}
