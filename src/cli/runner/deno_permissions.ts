import { dirname, resolve } from "node:path";
import type { DenoConfig } from "../project/deno_config.ts";
import { beforeTerminator, flagsIn } from "../terminal/arguments.ts";
import { printWarning } from "../terminal/output.ts";

export type Job = "test" | "run";

/** What a traced process needs in order to hear from the command and to answer it. */
export interface Access {
  /** The folders that it writes to, which takes leave to read them too. */
  folders: string[];
  /** A folder outside the project that it reads. */
  baseline?: string | undefined;
  /** The folders of the snapshots that it may update. */
  snapshots?: (() => string[]) | undefined;
}

const VARIABLES = ["CI", "TRACELOCK", "TRACELOCK_UPDATE", "TRACELOCK_RUN"];
const PERMISSION = /^(?:[APRWINES]|permission-set|(?:allow|deny)-(?!scripts).*|ignore-(?:env|read))$/;

type Allowed = boolean | string[] | undefined;
type Flag = { name: string; value?: string | undefined };

interface PermissionSet {
  /** The manifest that defines it, from which its paths start. */
  path: string;
  grants: Record<string, Allowed | { allow?: Allowed }>;
}

/** What to add to the user's arguments: what `access` needs beyond their permissions, or `-A` if they state none. */
export function permissionFlags(job: Job, args: string[], config: DenoConfig, access: Access): string[] {
  const given = permissionsIn(args);
  if (given.length > 0) return additions(job, given, config, access);
  if (!statesPermissions(job, config)) return ["-A"];
  warnOfGaps(permissionSet(job, config, undefined));
  return ["-P", ...additions(job, [{ name: "P" }], config, access)];
}

/** The default set may be for the program alone, which shows where the project's own test task passes it by. */
function statesPermissions(job: Job, config: DenoConfig): boolean {
  if (job === "test" && config.get("test", "permissions")) return true;
  const task = job === "test" && JSON.stringify(config.get("tasks", "test")) || "";
  return !!config.get("permissions", "default") && !/ (?:-A|--allow-all)\b/.test(task);
}

function additions(
  job: Job,
  given: Flag[],
  config: DenoConfig,
  { folders, baseline, snapshots }: Access,
): string[] {
  const named = (...names: string[]): Flag[] => given.filter(({ name }) => names.includes(name));
  if (named("A", "allow-all").length > 0) return [];
  const setFlag = named("P", "permission-set").at(-1);
  const set = setFlag && permissionSet(job, config, setFlag.value);
  const needs = [
    ["env", "E", () => VARIABLES],
    ["write", "W", () => [...folders, ...snapshots?.() ?? []]],
    ["read", "R", () => [...folders, ...baseline ? [baseline] : []]],
  ] as const;
  return needs.flatMap(([kind, short, needed]) => {
    // A list narrows a bare flag, and replaces what a set allows, though not what it denies or ignores.
    const flags = named(short, `allow-${kind}`);
    const allowed = flags.length > 0 ? flags.every(({ value }) => value === undefined) : allowedBy(set, kind);
    if (allowed === true) return [];
    const kept = (allowed || []).map((item) => kind === "env" ? item : resolve(dirname(set!.path), item));
    return [`--allow-${kind}=${[...kept, ...needed()].map((item) => item.replaceAll(",", ",,")).join(",")}`];
  });
}

function permissionsIn(args: string[]): Flag[] {
  return beforeTerminator(args).flatMap((word) => {
    // In a group such as `-RW=out`, the value is the last letter's.
    const [, letters, value] = /^-([APRWINESqr]+)(?:=(.*)|[cL].*)?$/.exec(word) ?? [];
    if (!letters) return word.startsWith("--") ? flagsIn([word]) : [];
    return [...letters].map((name, index) => ({
      name,
      value: index === letters.length - 1 ? value : undefined,
    }));
  }).filter(({ name }) => PERMISSION.test(name));
}

/** The set that `-P[=name]` loads. A member's set hides the workspace's of the same name. */
function permissionSet(job: Job, config: DenoConfig, name: string | undefined): PermissionSet | undefined {
  const chosen = name || job === "test" && config.get("test", "permissions") || "default";
  const keys = typeof chosen === "string" ? ["permissions", chosen] : ["test", "permissions"];
  const file = config.fileWith(...keys);
  return file && { path: file.path, grants: Object(file.get(...keys)) };
}

function allowedBy(set: PermissionSet | undefined, kind: string): Allowed {
  const grant = set?.grants[kind];
  const allowed = typeof grant === "object" && !Array.isArray(grant) ? grant?.allow : grant;
  return Array.isArray(allowed) ? allowed.map(String) : (allowed ?? set?.grants.all) === true;
}

/** The preload would advise a flag, which makes Deno drop the whole set. */
function warnOfGaps(set: PermissionSet | undefined): void {
  const sys = allowedBy(set, "sys");
  const gaps = [
    ...allowedBy(set, "read") ? [] : [`"read": ["."]`],
    ...sys === true || sys && sys.includes("inspector") ? [] : [`"sys": ["inspector"]`],
  ];
  if (!set || gaps.length === 0) return;
  printWarning(
    `The permissions in ${set.path} hold, and tracing needs more. Add ${gaps.join(" and ")} to them, `
      + "or pass -A to set them aside.",
  );
}
