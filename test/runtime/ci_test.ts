import assert from "node:assert/strict";
import { mayBeCi } from "../../src/harness/options/ci.ts";

function isCi(variables, mayRead = () => true) {
  return mayBeCi({
    env: (name) => mayRead(name) ? variables[name] : undefined,
    may: (_, name) => mayRead(name),
  });
}

Deno.test("CI is known by any service's variable, and assumed where one may not be read", () => {
  const services = [
    { CI: "true" },
    { JENKINS_URL: "http://jenkins.invalid/" },
    { TEAMCITY_VERSION: "2025.1" },
    { TF_BUILD: "True", CI: "" },
    { CODEBUILD_BUILD_ID: "shop:1" },
    { bamboo_planKey: "SHOP-MAIN" },
  ];
  for (const variables of services) assert.ok(isCi(variables), JSON.stringify(variables));
  assert.ok(!isCi({}));
  assert.ok(!isCi({ CI: "false", TF_BUILD: "True" }));
  assert.ok(isCi({}, () => false));
  assert.ok(isCi({}, (name) => name === "CI"));
  assert.ok(!isCi({ CI: "0" }, (name) => name === "CI"));
});
