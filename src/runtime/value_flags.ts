// The flags of each runtime whose value may be the next word, which is then neither a path nor a script.

const DENO = `
  cert conditions config cpu-prof-(?:dir|interval|name) ext filter import import-map inspect-publish-uid junit-path
  location lock log-level min-dep-age minimum-dependency-age node-modules-linker preload related repeats reporter
  require retry seed shard`;

const NODE = `
  allow-fs-.* conditions (?:cpu|heap)-prof-(?:dir|interval|name) diagnostic-dir disable-proto disable-warning
  dns-result-order env-file.* experimental-config-file (?:experimental-)?loader icu-data-dir import input-type
  inspect-port inspect-publish-uid localstorage-file max-http-header-size openssl-config redirect-warnings
  report-(?:dir|directory|filename|signal) require title trace-event-(?:categories|file-pattern)
  unhandled-rejections watch-path
  test-(?:.*-pattern|coverage-.*|reporter.*|concurrency|timeout|shard|isolation|global-setup|rerun-failures|random-seed)`;

const VITEST = `
  root config testNamePattern test-name-pattern dir outputFile.* mode browser pool execArgv vmMemoryLimit maxWorkers
  environment shard changed sequence\\.(?:seed|hooks|setupFiles) .*Timeout bail retry.* repeats diff exclude project
  slowTestThreshold maxConcurrency fsModuleCachePath attachmentsDir configLoader tagsFilter
  coverage\\.(?:provider|include|exclude|reporter|reportsDirectory)`;

export const VALUE_FLAGS: Record<"deno" | "node" | "vitest", RegExp> = {
  deno: flagPattern("[APRWINESqr]*[cL]", DENO),
  node: flagPattern("[rC]", NODE),
  vitest: flagPattern("[rctp]", VITEST),
};

function flagPattern(short: string, long: string): RegExp {
  return new RegExp(`^-(?:${short}|-(?:${long.trim().split(/\s+/).join("|")}))$`);
}
