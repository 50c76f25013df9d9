// The popup's states and keys, in Chromium. The tests take one vault through its life, in order.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { after, before, test } from "node:test";

import { Rig } from "./rig/browsers.js";
import { PIN } from "./rig/desktop.js";
import { accepts, hotp, LOGIN_FORM, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

const rig = new Rig();
const MARKUP = `<img src=x onerror="document.title=1"><b>bold`;

before(async () => {
  const config = '[lockout]\nattempts = 2\nduration = "8s"\n';
  await rig.start({ keyring: true, config });
  await rig.visit(LOGIN_FORM);
});
after(() => rig.close());

async function clipboard() {
  await rig.visit("<textarea autofocus></textarea>");
  await rig.page.focus("textarea");
  await rig.page.keyboard.press("v", { commands: ["paste"] });
  return rig.page.$eval("textarea", ({ value }) => value);
}

test("without the host, the popup says how to install it, and then recovers", async () => {
  rmSync(`${rig.desktop.env.HOME}/.config/chromium/NativeMessagingHosts`, { recursive: true });
  const popup = await rig.openPopup();
  assert.doesNotMatch(await popup.shows(/Connect this browser[^]*Settings/), /flauthctl/);
  await popup.page.click("summary");
  await popup.shows(/flauthctl browser install/);
  rig.desktop.flauthctl(["browser", "install"]);
  await popup.page.click("#retry");
  await popup.shows(/No vault yet/);
});

test("without a vault, the popup says how to make one, and follows when it is made", async () => {
  const popup = await rig.openPopup();
  await popup.shows(/No vault yet[^]*flauthctl init/);
  rig.desktop.init("pin");
  await popup.shows(/No accounts yet[^]*flauthctl import/);
});

test("this site's accounts come first with their codes, and the rest show none", async () => {
  const popup = await rig.openPopup();
  rig.desktop.add("totp/Grèbe:bo?secret=AAAAAAAB");
  rig.desktop.add(`hotp/Heron:ana?secret=${SECRET}&counter=5`);
  rig.desktop.add(`totp/${encodeURIComponent(MARKUP)}:x?secret=AAAAAAAC`);
  rig.desktop.add(`totp/Finch:ana?secret=${SECRET}`, "finch.test");
  const text = await popup.shows(/For finch\.test[^]*Finch[^]*Other accounts[^]*Grèbe[^]*Heron/);
  const codes = text.match(/\d{3} \d{3}/g);
  assert.equal(codes.length, 1);
  assert.ok(accepts(codes[0].replace(" ", "")));
  assert.equal(rig.desktop.accounts("heron")[0].counter, 5);
});

test("account names stay text", async () => {
  const popup = await rig.openPopup();
  assert.ok((await popup.shows(/Heron/)).includes(MARKUP));
  assert.equal(await popup.page.$("li img, li b"), null);
});

test("a code on show counts down and gives way to the next", async (t) => {
  const id = rig.desktop.add(`totp/Swift:ana?secret=${SECRET}&period=3`, "swift.test");
  t.after(() => rig.desktop.flauthctl(["remove", id, "--yes"]));
  await rig.visit(LOGIN_FORM, "swift.test");
  const popup = await rig.openPopup();
  await popup.shows(/\d{3} \d{3}\s+[123]\n/);
  const step = Math.floor(Date.now() / 3000);
  await until("a later code", async () => {
    const now = Math.floor(Date.now() / 3000);
    return now > step && (await popup.text(".code")).replace(" ", "") === hotp(now);
  });
});

test("search, arrows and copy work by keyboard alone", async () => {
  await rig.visit(LOGIN_FORM);
  const popup = await rig.openPopup();
  // The list of a slow page comes before its field is found, and offers to copy until then.
  await popup.shows(/Heron[^]*Enter Fill/);
  assert.equal(await popup.focused(), "Search accounts");
  await popup.press("ArrowDown");
  assert.equal(await popup.focused(), "Fill Grèbe · bo");
  await popup.press("Tab");
  assert.equal(await popup.focused(), "Copy the code of Grèbe · bo");
  await popup.type("GREBE");
  await until("one match", async () => (await popup.page.$$("li")).length === 1);
  await popup.type("x");
  await popup.shows(/No account matches/);
  await popup.press(...Array(6).fill("Backspace"));
  await popup.type("her");
  await popup.pressShiftEnter();
  await popup.shows(/Copied the code of Heron.*It will stay on the clipboard/);
  assert.equal(await clipboard(), hotp(5));
});

test("a long list scrolls inside the popup", async (t) => {
  for (let period = 31; period < 41; period++) {
    const id = rig.desktop.add(`totp/Crowd:${period}?secret=${SECRET}&period=${period}`);
    t.after(() => rig.desktop.flauthctl(["remove", id, "--yes"]));
  }
  const popup = await rig.openPopup();
  await popup.shows(/Crowd/);
  assert.ok(await popup.page.$eval("footer", (keys) => keys.getBoundingClientRect().bottom <= 500));
});

test("every control has a name for screen readers", async () => {
  await rig.visit(LOGIN_FORM);
  const popup = await rig.openPopup();
  await popup.shows(/Heron[^]*Enter Fill/);
  const flatten = (node) => [node, ...(node.children ?? []).flatMap(flatten)];
  const nodes = flatten(await popup.page.accessibility.snapshot());
  const names = nodes.filter(({ role }) => /button|box/.test(role)).map(({ name }) => name);
  assert.deepEqual(names.slice(0, 4), [
    "Add from this page",
    "Enter a setup key",
    "Lock the vault",
    "Search accounts",
  ]);
  assert.match(names[4], /^Fill Finch · ana, \d \d \d \d \d \d$/);
  assert.equal(names.filter(Boolean).length, 4 + 2 * 4 + 1);
});

test("an open popup holds the vault open, and a closed one does not", async () => {
  const popup = await rig.openPopup();
  await until("the foreground", () => rig.desktop.status().locks_in === null);
  assert.equal(rig.desktop.status().state, "unlocked");
  await popup.close();
  await until("the grace", () => rig.desktop.status().locks_in > 0);
});

test("locking takes every name and code out of the popup", async () => {
  const popup = await rig.openPopup();
  await popup.shows(/Heron/);
  await popup.page.click("#lock");
  await popup.shows(/Flauth is locked/);
  assert.equal(rig.desktop.status().state, "locked");
  assert.doesNotMatch(await popup.page.content(), /Finch|Heron/);
});

test("wrong PINs count down to a lockout, after which the right one unlocks", async () => {
  const popup = await rig.openPopup();
  await popup.shows(/Enter your PIN[^]*2 tries left/);
  await popup.press("Enter");
  await popup.type("0000\n");
  await popup.shows(/Wrong PIN\. 1 try left, then a wait of \d+ s\s+Unlock$/);
  await popup.type("0001\n");
  await popup.shows(/Flauth is locked out[^]*0:0[1-8]/);
  await popup.shows(/Enter your PIN/);
  await popup.type(`${PIN}\n`);
  await popup.shows(/Heron/);
  assert.equal(await rig.code(), "", "only the shortcut fills unasked");
  await popup.press("Enter");
  assert.equal(await rig.signIn(), "Welcome");
});

test("the popup says so when the daemon stops, and can start it again", async () => {
  const popup = await rig.openPopup();
  await popup.shows(/Heron/);
  rig.desktop.flauthctl(["stop"]);
  await popup.shows(/Flauth has stopped/);
  await popup.press("Enter");
  await popup.shows(/Flauth is locked/);
});

test("a finger unlocks, and one that does not match leaves the PIN and another try", async () => {
  const reader = await rig.desktop.startReader();
  rig.desktop.flauthctl(["fingerprint", "enable", "--stdin"], PIN);
  await rig.visit(LOGIN_FORM);
  rig.desktop.flauthctl(["lock"]);
  const popup = await rig.openPopup();
  await popup.shows(/Enter your PIN[^]*touch the fingerprint reader/);
  await reader.touch(false);
  await popup.shows(/2 tries left[^]*No fingerprint was accepted/);
  await popup.page.click("#finger-again");
  await reader.touch(true);
  await popup.shows(/Heron/);

  await popup.page.click("#lock");
  await popup.shows(/Use the fingerprint reader/);
  await popup.page.click("#finger-again");
  await reader.awaitScan();
  await popup.type(`${PIN}\n`);
  await popup.shows(/Heron/);
});

test("a vault without a PIN opens on demand", async (t) => {
  const other = new Rig();
  t.after(() => other.close());
  await other.start({ keyring: true });
  other.desktop.init("no-pin");
  other.desktop.add(`totp/Finch:ana?secret=${SECRET}`, "finch.test");
  other.desktop.flauthctl(["lock"]);
  await other.visit(LOGIN_FORM);
  const popup = await other.openPopup();
  await popup.shows(/Enter Fill/);
  await popup.press("Enter");
  assert.equal(await other.signIn(), "Welcome");
});
