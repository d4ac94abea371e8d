// A load hook that was registered before `setup()`, from a file of the project, has no probes and runs for every
// module. That is no part of any test, so V8's coverage must not count it as project code that ran unseen.

import { extname } from "node:path";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import type { HookObserver } from "../loading/module_hooks.ts";

/**
 * Finds the hooks' modules by reading the coverage just before and after the hooks are called, and excuses them from
 * then on. One that the tests import too is excused only between two such readings.
 */
export class EarlierHooks implements HookObserver {
  /** By path, like the next. */
  readonly #modules = new Set<string>();
  readonly #imported = new Set<string>();
  /** Preloaded, and not seen to run for a hook so far. */
  readonly #unexplained: Set<string>;
  readonly #kinds = new Set<string>();
  #isShared = false;

  /**
   * @param preloaded The project's scripts that were loaded before `setup()`.
   * @param check Takes a reading as usual.
   * @param readExcused Takes one that fails nothing, and gives the scripts of the project that ran with no probes.
   */
  constructor(preloaded: string[], readonly check: () => void, readonly readExcused: () => string[]) {
    this.#unexplained = new Set(preloaded.map((script) => pathOfScript(script)!));
  }

  excuses(script: string): boolean {
    const path = pathOfScript(script)!;
    return this.#modules.has(path) && !this.#imported.has(path);
  }

  onCall(hook: string, subject: string): (() => void) | undefined {
    const isRead = withPristineBuiltins(() => {
      const isRead = this.#needsReadings(hook, subject);
      if (isRead) this.check();
      return isRead;
    });
    return isRead ? () => withPristineBuiltins(() => this.#noteModules()) : undefined;
  }

  onResolved(url: string): void {
    withPristineBuiltins(() => {
      const path = pathOfScript(url);
      if (path === undefined || this.#imported.has(path)) return;
      if (this.#modules.has(path)) {
        // While it is still excused for what it has done so far.
        this.check();
        this.#isShared = true;
      }
      this.#imported.add(path);
    });
  }

  /** A reading is slow, so most calls go without. */
  #needsReadings(hook: string, subject: string): boolean {
    const isPackage = packageFileOf(withForwardSlashes(subject)) !== undefined;
    const kind = `${hook} ${isPackage} ${kindOf(subject)}`;
    const isNewKind = !this.#kinds.has(kind);
    this.#kinds.add(kind);
    // A hook may call its helper for only one of the project's files.
    const mayFindHelper = this.#modules.size > 0 && this.#unexplained.size > 0 && hook === "load"
      && !isPackage;
    return isNewKind || mayFindHelper || this.#isShared;
  }

  #noteModules(): void {
    for (const script of this.readExcused()) {
      const path = pathOfScript(script)!;
      this.#modules.add(path);
      this.#unexplained.delete(path);
      this.#isShared ||= this.#imported.has(path);
    }
  }
}

/** What a hook is likely to choose by: the scheme or the prefix of an alias, and the extension. */
function kindOf(subject: string): string {
  const prefix = /^(?:[a-z-]+:|\W)/i.exec(subject)?.[0];
  return `${prefix} ${extname(subject.replace(/\?.*/s, ""))}`;
}
