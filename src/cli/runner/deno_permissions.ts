import { dirname, resolve } from "node:path";
import { findDenoManifest, JsonFile } from "../project/json_file.ts";
import { beforeTerminator, flagsIn, valueIn } from "../terminal/arguments.ts";

/** What a traced process needs in order to hear from the command and to answer it. */
export interface Access {
  root: string;
  /** The folders that it writes to, which takes leave to read them too. */
  folders: string[];
  /** A folder outside the project that it reads. */
  baseline?: string | undefined;
}

const VARIABLES = ["CI", "TRACELOCK", "TRACELOCK_UPDATE", "TRACELOCK_RUN"];
const PERMISSION = /^(?:[APRWINES]|permission-set|(?:allow|deny)-(?!scripts).*|ignore-(?:env|read))$/;

type Grant = boolean | string[] | { allow?: boolean | string[] } | undefined;
type PermissionSet = Record<string, Grant>;

/** `-A` if the user's arguments name no permission. If they do, only what `access` needs beyond them. */
export function permissionFlags(args: string[], { root, folders, baseline }: Access): string[] {
  const given = permissionsIn(args);
  if (given.length === 0) return ["-A"];
  const named = (...names: string[]): typeof given => given.filter(({ name }) => names.includes(name));
  const [setFlag] = named("P", "permission-set");
  const manifest = valueIn(args, "config") ?? findDenoManifest(root);
  const set = setFlag && manifest ? permissionSet(manifest, setFlag.value) : {};
  if (named("A", "allow-all").length > 0 || set.all) return [];

  const needs = [
    ["env", "E", VARIABLES],
    ["write", "W", folders],
    ["read", "R", [...folders, ...baseline ? [baseline] : []]],
  ] as const;
  return needs.flatMap(([kind, short, needed]) => {
    // A list narrows a bare flag, and replaces what a permission set grants.
    const flags = named(short, `allow-${kind}`);
    const granted = flags.length > 0 ? flags.some(({ value }) => value === undefined) : allowedBy(set[kind]);
    if (granted === true) return [];
    const kept = (granted || []).map((item) => kind === "env" ? item : resolve(dirname(manifest!), item));
    return [`--allow-${kind}=${[...kept, ...needed].map((item) => item.replaceAll(",", ",,")).join(",")}`];
  });
}

function permissionsIn(args: string[]): { name: string; value?: string | undefined }[] {
  return beforeTerminator(args).flatMap((word) => {
    // In a group such as `-RW=out`, the value is the last letter's.
    const [, letters, value] = /^-([a-zA-Z]+)(?:=(.*))?$/.exec(word) ?? [];
    if (!letters) return flagsIn([word]);
    return [...letters].map((name, index) => ({
      name,
      value: index === letters.length - 1 ? value : undefined,
    }));
  }).filter(({ name }) => PERMISSION.test(name));
}

function permissionSet(manifest: string, name: string | undefined): PermissionSet {
  const file = new JsonFile(manifest);
  const chosen = name ?? file.get("test", "permissions") ?? "default";
  return (typeof chosen === "string" ? file.get("permissions", chosen) ?? {} : chosen) as PermissionSet;
}

function allowedBy(grant: Grant): boolean | string[] | undefined {
  return typeof grant === "object" && !Array.isArray(grant) ? grant.allow : grant;
}
