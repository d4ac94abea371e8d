import assert from "node:assert/strict";
import { maskIds } from "../../src/labels/ids.ts";
import { labelUrl } from "../../src/labels/url.ts";
import { RANDOM_IDS } from "./random_ids.ts";

Deno.test("ids and secrets are masked", () => {
  for (const [segment, masked = "<id>"] of [
    ["42"],
    ["42.json", "<id>.json"],
    ["2026-12-20T10:00:00.000Z"],
    ["a3f9c1"],
    ["01ARZ3NDEKTSV4RRFFQ69G5FAV"],
    ["V1StGXR8_Z5jdHi6B-myT"],
    ["k8Jq2mXp9Lw4"],
    ["Zk3Qp9Xw"],
    ["livekey_wqzkrmtplvnxsgyhjuok"],
    ["order-confirmation-emails-k8Jq2mXp9Lw4"],
    ["XXXXXXXXXXXXXXXXXXXXXXXX"],
    ["eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.sig"],
    ["k8Jq%32mXp%2B9Lw4%3D%3D"],
    ["k8Jq2mXp9Lw4.Zk3Qp9XwQ7"],
    ["bot123:AAHdqTcvCH1vGWJxfSeofSAs0K5PALDsaw", "bot<id>"],
    ["a;jsessionid=Zk3Qp9Xw", "a;jsessionid=<id>"],
    ["7;user=alice;v=2", "<id>;user=<id>;v=<id>"],
    ["token%3Dhunter2", "token=<id>"],
    ["order-6f1c2b9e-0d4a-4c1e-9b7a-2f3e4d5c6b7a.pdf", "order-<id>.pdf"],
    ["test_9f86d081", "test_<id>"],
    ["invoice20240101", "invoice<id>"],
    ["a%2Fb%0A12345", "a%2Fb%0A<id>"],
    ["alice.smith+shop@example.co.uk", "<email>"],
    ["alice%40example.com", "<email>"],
  ]) assert.equal(maskIds(segment), masked, segment);
});

Deno.test("words and names stay", () => {
  const names =
    `getUserPreferences oauth2 v2 v1beta1 sha256 sha256.ts order-confirmation-emails utf8 utf-8 i18n
    unstable_rolling_counter.ts XMLHttpRequest .well-known jwks.json openid-configuration healthz graphql facade
    base64url postgresql CHANGELOG.md logo@2x.png @std my%20file %zz jsx-dev-runtime.js Bestellungen 注文 webhooks
    checkout.session.completed oauth2callback kubernetes thumbnails`;
  for (const name of names.split(/\s+/)) assert.equal(maskIds(name), name);
});

Deno.test("a random id has the same label in nearly every draw", () => {
  for (const [kind, draw] of Object.entries(RANDOM_IDS)) {
    const ids = Array.from({ length: 2000 }, draw);
    const missed = ids.filter((id) => maskIds(id) !== "<id>");
    const isShort = / of (?:8|1[012])$/.test(kind) && !kind.startsWith("hex");
    assert.ok(missed.length <= (isShort ? 80 : 6), `${kind}: ${missed.join(" ")}`);
  }
});

Deno.test("a URL keeps its scheme, host and the words of its path", () => {
  for (const [address, label] of [
    [
      "https://ann:pw@api.example:8443/v6/k8Jq2mXp9Lw4/latest?key=s#t",
      "https://api.example:8443/v6/<id>/latest",
    ],
    ["http://127.0.0.1:49152/orders/7", "http://localhost/orders/<id>"],
    ["http://[::1]:80/", "http://localhost/"],
    [
      "https://hooks.example/services/T01234567/B07654321/q8ZxT2mKv9LpWc4RbN7sYd1F",
      "https://hooks.example/services/T<id>/<id>/<id>",
    ],
    ["/orders/7?x=1", "/orders/<id>"],
    ["/users/ann@example.com/orders", "/users/<email>/orders"],
    ["/@std/path", "/@std/path"],
    ["//ann:pw@api.example/a", "//api.example/a"],
    ["http://ann:p#w@bad host/a", "http://bad host/a"],
    ["data:text/plain,secret", "data:"],
    [import.meta.url, "file:<file>"],
    ["file:///a%2Fb/7", "file:/a%2Fb/<id>"],
    ["*", "*"],
  ]) assert.equal(labelUrl(address, () => "<file>"), label);
});
