// Keys that are typed before the popup has asked for them, on a real display, in Chromium.

import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";

import { Rig } from "./rig/browsers.js";
import { PIN } from "./rig/desktop.js";
import { LOGIN_FORM, LONG_PERIOD, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

/** A vault whose only account fits the site, and is not linked to it. */
function firstVisit(method) {
  const rig = new Rig();
  before(async () => {
    await rig.start({ display: true, keyring: true });
    rig.desktop.init(method);
    rig.desktop.add(`totp/Finch:ana?secret=${SECRET}&period=${LONG_PERIOD}`);
  });
  afterEach(() => rig.visit(""));
  after(() => rig.close());
  return rig;
}

/** Makes a process stand still, until the result is called. */
function pause(t, pid) {
  const resume = () => process.kill(pid, "SIGCONT");
  process.kill(pid, "SIGSTOP");
  t.after(resume);
  return resume;
}

async function question(rig) {
  const popup = await rig.popup();
  await popup.shows(/Link this account/);
  return popup;
}

async function assertEnterCancels(rig, popup) {
  await until("the focus on Cancel", async () => (await popup.focused()) === "Cancel");
  await popup.press("Enter");
  await popup.shows(/Suggested for/);
  assert.deepEqual(rig.desktop.accounts()[0].sites, []);
}

describe("with a PIN", () => {
  const rig = firstVisit("pin");

  for (const keys of [PIN, " "]) {
    test(`Enter links nothing after "${keys}" is typed at the question`, async () => {
      await rig.visit(LOGIN_FORM);
      await rig.pressShortcut();
      const popup = await question(rig);
      assert.equal(await popup.focused(), "Link and fill");
      await popup.type(keys);
      await assertEnterCancels(rig, popup);
    });
  }

  test("nor after a PIN that was typed ahead, though the vault was open", async (t) => {
    await rig.visit(LOGIN_FORM);
    const resume = pause(t, rig.desktop.status().pid);
    await rig.pressShortcut();
    await until("the keys to be held", () => rig.areKeysHeld());
    await rig.typeAhead(PIN);
    resume();
    await assertEnterCancels(rig, await question(rig));
  });

  test("keys are held even if the page is slow to let the extension in", async (t) => {
    await rig.visit(LOGIN_FORM);
    // Chromium does this by itself on a busy machine, for about one first shortcut in ten.
    const worker = await rig.workerTarget().worker();
    await worker.evaluate(() => {
      const { scripting } = globalThis.chrome;
      const { executeScript } = scripting;
      scripting.executeScript = () => {
        scripting.executeScript = executeScript;
        return Promise.reject(new Error("Cannot access contents of the page."));
      };
    });
    const resume = pause(t, rig.desktop.status().pid);
    await rig.pressShortcut();
    await until("the keys to be held", () => rig.areKeysHeld());
    resume();
    await question(rig);
  });

  test("an early Ctrl+V is no part of the PIN", async (t) => {
    rig.desktop.flauthctl(["lock"]);
    await rig.visit(LOGIN_FORM);
    const resume = pause(t, rig.desktop.status().pid);
    const popup = await rig.openPopup();
    await until("its scripts", () => popup.page.$eval("#search", (field) => field.placeholder));
    await popup.page.keyboard.down("Control");
    await popup.press("v");
    await popup.page.keyboard.up("Control");
    await popup.type(PIN);
    resume();
    await popup.shows(/Enter your PIN/);
    assert.equal(await popup.page.$eval("#pin", ({ value }) => value), PIN);
  });

  test("Enter links nothing after a finger has cut the PIN short", async () => {
    const reader = await rig.desktop.startReader();
    rig.desktop.flauthctl(["unlock", "--stdin"], PIN);
    rig.desktop.flauthctl(["fingerprint", "enable", "--stdin"], PIN);
    rig.desktop.flauthctl(["lock"]);
    await rig.visit(LOGIN_FORM);
    await rig.pressShortcut();
    const popup = await rig.popup();
    await popup.shows(/touch the fingerprint reader/);
    await popup.type(PIN);
    await reader.touch(true);
    await assertEnterCancels(rig, await question(rig));
  });
});

describe("without a PIN", () => {
  const rig = firstVisit("no-pin");

  test("the page has its keys while the vault opens, and they still disarm Enter", async (t) => {
    rig.desktop.flauthctl(["lock"]);
    await rig.visit(LOGIN_FORM);
    const resumeDaemon = pause(t, rig.desktop.status().pid);
    const resumeKeyring = pause(t, rig.desktop.keyringPid);
    await rig.pressShortcut();
    await until("the keys to be held", () => rig.areKeysHeld());
    resumeDaemon();
    await until("the keys to be free", async () => !(await rig.areKeysHeld()));
    assert.equal(rig.popupTarget(), undefined);
    resumeKeyring();
    await assertEnterCancels(rig, await question(rig));
  });
});
