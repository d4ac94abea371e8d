// Deno gives each member of a workspace its own permissions, but a flag replaces a list for all members at once.
// So members that need different flags run in turn.

import { readdirSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { TracelockError } from "../../shared/error.ts";
import { DenoConfig } from "../project/deno_config.ts";
import { flagsIn } from "../terminal/arguments.ts";
import { type Access, permissionFlags } from "./deno_permissions.ts";

const MAY_HOLD_TESTS = /\.(?:[cm]?[jt]sx?|md)$/;

/** The flags of each `deno test` that it takes to run the tests. @param paths The operands among `args`. */
export function testRounds(cwd: string, args: string[], paths: string[], access: Access): string[][] {
  const members = DenoConfig.find(cwd, args).workspace();
  const ownerOf = (path: string): DenoConfig =>
    members.filter(({ folder }) => isWithin(path, folder)).sort((a, b) =>
      b.folder.length - a.folder.length
    )[0]
      ?? members[0]!;
  const targets = (paths.length > 0 ? paths : ["."]).map((path) =>
    resolve(cwd, path.replace(/[^/]*[*?].*/, ""))
  );
  const flagsOf = new Map(
    members.filter((member) =>
      targets.some((path) => isWithin(member.folder, path) || ownerOf(path) === member)
    )
      .map((member) => [member, JSON.stringify(permissionFlags("test", args, member, access))]),
  );
  const rounds = [...new Set(flagsOf.values())];
  if (rounds.length === 1) return [JSON.parse(rounds[0]!)];

  const names = flagsIn(args).map(({ name }) => name);
  if (names.includes("junit-path")) {
    throw new TracelockError(
      "--junit-path would lose results: this workspace's members differ in their permissions, and so run in "
        + "turn. Use --reporter junit=PATH, or run one member at a time.",
    );
  }
  // `--ignore` takes the place of what the manifests exclude.
  const excluded = names.includes("ignore") ? [] : members.flatMap(excludedBy);
  return rounds.map((round) => {
    const othersIn = (path: string): string[] => {
      if (!members.some(({ folder }) => folder !== path && isWithin(folder, path))) {
        return flagsOf.get(ownerOf(path)) === round ? [] : [path];
      }
      return readdirSync(path, { withFileTypes: true })
        .filter((item) => !item.isFile() || MAY_HOLD_TESTS.test(item.name))
        .flatMap(({ name }) => othersIn(join(path, name)));
    };
    const ignored = [...excluded, ...othersIn(members[0]!.folder)].map((path) => path.replaceAll(",", "?"));
    return [
      ...JSON.parse(round),
      ...names.includes("permit-no-files") ? [] : ["--permit-no-files"],
      `--ignore=${ignored.join(",")}`,
    ];
  });
}

function excludedBy({ files: [own] }: DenoConfig): string[] {
  return [own?.get("exclude"), own?.get("test", "exclude")].filter(Array.isArray).flat().map((item) =>
    `${item}`.replace(/[^!].*/s, (path) => resolve(dirname(own!.path), path))
  );
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(join(folder, sep));
}
