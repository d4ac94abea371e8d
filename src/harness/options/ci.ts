import type { Runtime } from "../../runtime/runtime.ts";

/** What CI services set for a build. Most set `CI` too, but a container or a task runner may not pass that on. */
export const SERVICE_VARIABLES: readonly string[] = [
  "APPVEYOR",
  "bamboo_planKey",
  "BITBUCKET_BUILD_NUMBER",
  "BITRISE_IO",
  "BUILDER_OUTPUT", // Google Cloud Build
  "BUILDKITE",
  "BUILD_NUMBER",
  "CIRCLECI",
  "CODEBUILD_BUILD_ARN",
  "CODEBUILD_BUILD_ID",
  "CONTINUOUS_INTEGRATION",
  "DRONE",
  "GITHUB_ACTIONS",
  "GITLAB_CI",
  "GO_PIPELINE_LABEL", // GoCD
  "HARNESS_BUILD_ID",
  "HUDSON_URL",
  "JENKINS_URL",
  "SEMAPHORE",
  "TEAMCITY_VERSION",
  "TF_BUILD", // Azure Pipelines
  "TRAVIS",
];

/**
 * Whether this is a CI run, or may be one: where a variable may not be read, a warning could go unread in CI. `CI`
 * has the last word, so `CI=false` says that it is none.
 */
export function mayBeCi(runtime: Runtime): boolean {
  const ci = runtime.env("CI");
  if (ci) return isOn(ci);
  return ["CI", ...SERVICE_VARIABLES].some((name) => !runtime.may("env", name) || isOn(runtime.env(name)));
}

/** Whether the value of an environment variable switches something on. */
export function isOn(value: string | undefined): boolean {
  return !["", "0", "false"].includes(value?.toLowerCase() ?? "");
}
