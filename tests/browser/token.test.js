// Access tokens as other software meets them: the Playwright example, and another JWT library.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";

import { jwtVerify } from "jose";

import { BUILT, Desktop, PASSPHRASE } from "./rig/desktop.js";

const ROOT = resolve(import.meta.dirname, "../..");
const desktop = new Desktop();
let site, url, token, id;

before(async () => {
  site = spawn(process.execPath, [join(ROOT, "examples/playwright/site.js")]);
  const lines = createInterface(site.stdout)[Symbol.asyncIterator]();
  url = (await lines.next()).value;
  desktop.init();
  id = desktop.add((await lines.next()).value.replace("otpauth://", ""));
  const create = ["token", "create", "tests", "--account", "example", "--stdin"];
  token = desktop.flauthctl(create, PASSPHRASE).trim();
  desktop.flauthctl(["lock"]);
});

after(async () => {
  site.kill();
  await desktop.close();
});

test("the example signs in twice with only a token, and the vault stays locked", () => {
  const path = `${BUILT}:${desktop.env.PATH}`;
  const login = [process.execPath, join(ROOT, "examples/playwright/login.js"), url, "example"];
  for (let round = 0; round < 2; round++) {
    const outcome = desktop.run("env", [`PATH=${path}`, `FLAUTH_TOKEN=${token}`, ...login]);
    assert.equal(outcome, "Signed in\n");
  }
  assert.equal(desktop.status().state, "locked");
});

test("an independent library verifies the token and reads its claims", async () => {
  const grants = JSON.parse(readFileSync(join(desktop.env.FLAUTH_HOME, "grants"), "utf8"));
  const decode = ["-c", "base32 --decode | base64"];
  const key = Buffer.from(desktop.run("sh", decode, `${grants.signing_key}====`), "base64");
  const { payload } = await jwtVerify(token, key, { algorithms: ["HS256"], subject: "tests" });
  assert.equal(payload.scope, id);
  assert.equal(payload.exp - payload.iat, 3600);
  assert.match(payload.jti, /^[0-9a-f]{32}$/);
});
