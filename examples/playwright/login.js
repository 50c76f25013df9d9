// Signs in to a page that asks for a two-factor code, with no PIN and no secret: only a token.
//
//   FLAUTH_TOKEN=... node login.js URL ACCOUNT

import { execFileSync } from "node:child_process";

import { chromium } from "playwright-core";

const [url, account] = process.argv.slice(2);
const { FLAUTH_TOKEN, ...withoutToken } = process.env;
if (!FLAUTH_TOKEN || !account) {
  console.error("Usage: FLAUTH_TOKEN=... node login.js URL ACCOUNT");
  process.exit(2);
}

/**
 * `--fresh` waits rather than repeat a code, which the site would refuse.
 * @returns {string}
 */
function code() {
  const query = ["get", account, "--fresh", "--min-validity", "3"];
  return execFileSync("flauthctl", query, { encoding: "utf8" }).trim();
}

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim(),
  env: withoutToken,
});
try {
  const page = await browser.newPage();
  await page.goto(url);
  await page.getByLabel("Code").fill(code());
  await page.getByRole("button", { name: "Sign in" }).click();
  const outcome = await page.getByRole("status").textContent();
  console.log(outcome);
  process.exitCode = outcome === "Signed in" ? 0 : 1;
} finally {
  await browser.close();
}
