import { join } from "@std/path";

export interface Disk {
  write(path: string, text: string): void;
}

/** Saves a draft once its author has stopped typing for a second. */
export class Autosave {
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly disk: Disk, readonly folder: string) {}

  edit(name: string, text: string): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#save(name, text), 1000);
  }

  #save(name: string, text: string): void {
    try {
      this.disk.write(this.#pathOf(name), text);
    } catch {
      this.edit(name, text);
    }
  }

  #pathOf(name: string): string {
    return join(this.folder, `${name}.md`);
  }
}
