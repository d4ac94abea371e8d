// What is installed knows the workspace of the work tree. A commit may have a package in another folder, or one more,
// or one that depends on another sibling.

import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { JsonFile } from "../project/json_file.ts";
import { isTaken, linkPackages, ownPath, relink, type Twin } from "./links.ts";
import { declaredPackages } from "./manifests.ts";

const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/;

interface Member {
  /** Its folder, from the top of the repository. */
  home: string;
  /** Absent if it is none that can be imported. */
  name: string | undefined;
  manifest: JsonFile | undefined;
}

/**
 * Mends the links between the packages of a copy.
 *
 * @param files Those of the copy.
 * @param present Those of the work tree.
 */
export function linkWorkspaces(
  twin: Twin,
  folder: string,
  files: readonly string[],
  present: readonly string[],
): void {
  const members = membersOf(folder, files);
  const installed = new Map(membersOf(twin.top, present).map(({ name, home }) => [name, home]));
  const mend = (user: Member, { name, home }: Member): void => {
    const path = join(folder, user.home, "node_modules", name!);
    const linked = isTaken(path) && lstatSync(path).isSymbolicLink()
      && ownPath(twin.live, readlinkSync(path));
    const isAstray = !isTaken(path) || linked && !existsSync(join(folder, linked, "package.json"));
    if (isAstray) relink(path, join(twin.live, home));
  };
  const roots = members.filter(({ home, manifest }) =>
    existsSync(join(folder, home, "node_modules"))
    && (manifest?.get("workspaces") || existsSync(join(folder, home, "pnpm-workspace.yaml")))
  );
  for (const root of roots) {
    const inside = members.filter(({ home }) =>
      home !== root.home && (root.home === "." || home.startsWith(`${root.home}/`))
    );
    const named = inside.filter(({ name }) => name);
    for (const { name, home } of named) {
      const own = join(twin.top, installed.get(name) ?? home, "node_modules");
      const hasMoved = !existsSync(join(twin.top, home, "package.json")) && existsSync(own);
      if (hasMoved) linkPackages(own, join(folder, home, "node_modules"), twin);
    }
    // npm and Yarn link every member at the top. pnpm links into each member the ones that it declares.
    if (root.manifest?.get("workspaces")) { for (const member of named) mend(root, member); }
    for (const user of [root, ...inside]) {
      const ranges = declaredPackages(user.manifest);
      for (const member of named) if (ranges.get(member.name!)?.startsWith("workspace:")) mend(user, member);
    }
  }
}

function membersOf(folder: string, files: readonly string[]): Member[] {
  return files.filter((file) => basename(file) === "package.json" && ownPath(folder, join(folder, file))).map(
    (file) => {
      const manifest = JsonFile.lenient(join(folder, file));
      const name = manifest?.get("name");
      return {
        home: dirname(file),
        name: typeof name === "string" && PACKAGE_NAME.test(name) ? name : undefined,
        manifest,
      };
    },
  );
}
