import { type Dirent, readdirSync } from "node:fs";
import { findConfig, type Project } from "./project.ts";

/** The project's own folders and files, from its root. Links to folders are not followed. */
export function walkProject(project: Project): { folders: string[]; files: string[] } {
  const folders = [""];
  const files: string[] = [];
  for (const folder of folders) {
    for (const item of listFolder(project.path(folder))) {
      const path = folder + item.name;
      if (!item.isDirectory()) files.push(path);
      else if (!isForeign(project, path)) folders.push(`${path}/`);
    }
  }
  return { folders, files };
}

/** Whether `walkProject` would come to this file, if it existed. */
export function isWalked(project: Project, file: string): boolean {
  const folders = file.split("/").slice(0, -1);
  return !folders.some((_, index) => isForeign(project, folders.slice(0, index + 1).join("/")));
}

/** A hidden folder, one of dependencies, or a project of its own. */
function isForeign(project: Project, folder: string): boolean {
  return /(?:^|\/)(?:\.[^/]*|node_modules)$|^vendor$/.test(folder) || !!findConfig(project.path(folder));
}

/** A folder that may not be read, such as a database's, holds nothing of ours. */
function listFolder(path: string): Dirent[] {
  try {
    return readdirSync(path, { withFileTypes: true });
  } catch {
    return [];
  }
}
