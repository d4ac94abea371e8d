import type { LoadFnOutput } from "node:module";
import { denoFiles } from "./deno_files.ts";
import type { Obstacle, Runtime } from "./runtime.ts";

const OLDEST = [2, 9] as const;

export function denoRuntime(): Runtime {
  // Taken now, before a test can stub them.
  const { cwd, env, noColor, permissions, stdout } = Deno;
  const getEnv = env.get.bind(env);
  const query = permissions.querySync.bind(permissions);
  // Asking first, because using a permission that was not given would prompt for it.
  const has = (permission: Deno.PermissionDescriptor): boolean => query(permission).state === "granted";
  const readEnv = (variable: string): string | undefined =>
    has({ name: "env", variable }) ? getEnv(variable) : undefined;
  const mayReadEnv = (): boolean =>
    ["CI", "TRACELOCK", "TRACELOCK_UPDATE"].every((variable) => has({ name: "env", variable }));

  return {
    name: "deno",
    files: denoFiles((path) => has({ name: "read", path })),
    entry: () => Deno.mainModule,
    cwd,
    env: readEnv,
    may: (name: "env" | "read" | "write", subject?: string) => {
      if (name !== "env") return has({ name, path: subject! });
      return subject === undefined ? mayReadEnv() : has({ name, variable: subject });
    },
    hasColors: () => !noColor && (stdout.isTerminal() || !["", "0"].includes(readEnv("FORCE_COLOR") ?? "")),

    obstacle(): Obstacle | undefined {
      const missing = [
        ...has({ name: "read", path: "." }) ? [] : ["--allow-read"],
        ...mayReadEnv() ? [] : ["--allow-env"],
        ...has({ name: "sys", kind: "inspector" } as unknown as Deno.SysPermissionDescriptor)
          ? []
          : ["--allow-sys"],
      ];
      return versionObstacle(Deno.version.deno) ?? permissionObstacle(missing)
        ?? (readEnv("DENO_COVERAGE_DIR") ? COVERAGE : undefined);
    },

    // `next` would hand back text: transpiled if it was imported as text, and garbled if it is Wasm or an addon.
    // With no source Deno loads the module itself, though `require` accepts that only of a "builtin".
    loadUntouched(url, context, next): LoadFnOutput {
      if (!url.startsWith("file:")) return next(url, context);
      const format = context.conditions.includes("require") ? "builtin" : undefined;
      return { format, source: null as unknown as undefined, shortCircuit: true };
    },

    loadScript(url, context, next) {
      if (context.importAttributes?.type || !/\.[cm]?[jt]sx?$/.test(new URL(url).pathname)) return undefined;
      const loaded = next(url, context);
      return typeof loaded.source === "string" ? { ...loaded, source: loaded.source } : undefined;
    },
  };
}

const COVERAGE: Obstacle = {
  cause: "`deno test --coverage` is on, and tracing would corrupt its report",
  remedy:
    "Use `tracelock test --coverage` to get both from one run, or set TRACELOCK=off for the coverage run.",
};

export function versionObstacle(version: string): Obstacle | undefined {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  if (major > OLDEST[0] || major === OLDEST[0] && minor >= OLDEST[1]) return undefined;
  return {
    cause: `it needs Deno ${OLDEST.join(".")} or later, and this is ${version}`,
    remedy: "Run `deno upgrade`.",
  };
}

function permissionObstacle(flags: string[]): Obstacle | undefined {
  if (flags.length === 0) return undefined;
  return { cause: "it lacks a permission", remedy: `Add ${flags.join(" ")} to the command, or use -A.` };
}
