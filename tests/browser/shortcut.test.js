// The keyboard shortcut, pressed on a real display, in both browsers.

import assert from "node:assert/strict";
import { after, before, beforeEach, describe, test } from "node:test";

import { Rig } from "./rig/browsers.js";
import { PIN } from "./rig/desktop.js";
import { accepts, hotp, LOGIN_FORM, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

/** Firefox's popup cannot be read, so its screens are recognised by how much of this colour shows. */
const ACCENT = Buffer.from("4a43d9", "hex");

for (const browser of ["chromium", "firefox"]) {
  describe(browser, () => {
    const rig = new Rig();
    const keys = (...names) => rig.desktop.xdotool("key", ...names);

    const searchIsReady = () => until("the search field", () => rig.desktop.pixelsOf(ACCENT) > 500);
    const buttonIsReady = () => until("a large button", () => rig.desktop.pixelsOf(ACCENT) > 4000);

    before(async () => {
      await rig.start({ browser, display: true, keyring: true });
      rig.desktop.init("pin");
      rig.desktop.add(`totp/Finch:ana?secret=${SECRET}`, "finch.test");
      rig.desktop.add(`totp/Swift:ana?secret=${SECRET}&period=9`, "swift.test");
      rig.desktop.add(`hotp/Heron:ana?secret=${SECRET}&counter=5`, "heron.test");
      rig.desktop.add(`totp/Wren:ana?secret=${SECRET}&digits=7`, "wren.test");
      rig.desktop.add(`totp/Wren:bo?secret=${SECRET}&digits=8`, "wren.test");
    });
    beforeEach(async () => {
      await rig.focusWindow();
      rig.desktop.flauthctl(["unlock", "--stdin"], PIN);
      await until("the last popup to close", () => rig.desktop.pixelsOf(ACCENT) < 500);
    });
    after(() => rig.close());

    test("the one linked account is filled at once, and the user sends the form", async () => {
      await rig.visit(LOGIN_FORM, "login.finch.test");
      await rig.pressShortcut();
      await until("the code", () => rig.code());
      assert.deepEqual(rig.site.submissions, []);
      assert.equal(await rig.signIn(), "Welcome");
    });

    test("with the vault locked it takes the shortcut, the PIN and Enter", async () => {
      rig.desktop.flauthctl(["lock"]);
      await rig.visit(LOGIN_FORM);
      await rig.pressShortcut();
      await buttonIsReady();
      keys(...PIN, "Return");
      assert.equal(await rig.signIn(), "Welcome");
    });

    test("with two linked accounts the popup opens, and fills the one picked", async () => {
      await rig.visit(LOGIN_FORM, "wren.test");
      await rig.pressShortcut();
      await searchIsReady();
      assert.equal(await rig.code(), "");
      keys("b", "o", "Return");
      assert.ok(accepts(await until("the code", () => rig.code()), { digits: 8 }));
    });

    test("a look-alike host gets the popup and no code", async () => {
      await rig.visit(LOGIN_FORM, "finch.test.evil.test");
      await rig.pressShortcut();
      await searchIsReady();
      assert.equal(await rig.code(), "");
    });

    test("a code about to expire is waited out", async () => {
      await rig.visit(
        `${LOGIN_FORM}<script>oninput = () => (window.filledAt = Date.now())</script>`,
        "swift.test",
      );
      await rig.focusWindow();
      await until(
        "a period's last 3 s",
        () => Date.now() % 9000 > 6000 && Date.now() % 9000 < 7000,
      );
      const step = Math.floor(Date.now() / 9000);
      keys("alt+shift+l");
      const code = await until("the code", () => rig.code());
      const filledInStep = Math.floor((await rig.page.evaluate(() => window.filledAt)) / 9000);
      assert.ok(filledInStep > step);
      assert.equal(code, hotp(filledInStep));
    });

    test("a HOTP account uses up one code", async () => {
      await rig.visit(LOGIN_FORM, "heron.test");
      await rig.pressShortcut();
      assert.equal(await until("the code", () => rig.code()), hotp(5));
      assert.equal(rig.desktop.accounts("heron")[0].counter, 6);
    });

    test("a field that appears after the shortcut is filled", async () => {
      await rig.visit(`<div id="step" hidden>${LOGIN_FORM}</div>`);
      await rig.focusWindow();
      await rig.page.$eval("#step", (step) => void setTimeout(() => (step.hidden = false), 1500));
      keys("alt+shift+l");
      assert.equal(await rig.signIn(), "Welcome");
    });

    test("boxes in a frame of the same origin are filled", async () => {
      const boxes = rig.site.page(`<input maxlength="1" size="1">`.repeat(6));
      await rig.visit(`<iframe src="${boxes}" width="600"></iframe>`);
      await rig.pressShortcut();
      const read = () =>
        [...window.frames[0].document.querySelectorAll("input")].map(({ value }) => value).join("");
      await until("six digits", async () => (await rig.page.evaluate(read)).length === 6);
      assert.ok(accepts(await rig.page.evaluate(read)));
    });

    test("an enrolment QR code is added by keyboard", async () => {
      await rig.visit(rig.site.qrCode("otpauth://totp/Plover:ana?secret=AAAABBBB"), "plover.test");
      await rig.focusWindow();
      keys("alt+shift+o");
      await searchIsReady();
      keys("shift+Tab", "shift+Tab", "Return");
      await buttonIsReady();
      keys("Return");
      const account = await until("the account", () => rig.desktop.accounts("plover")[0]);
      assert.deepEqual(account.sites, ["plover.test"]);
    });

    test("a copied code is marked secret, outlives the popup, and is cleared", async (t) => {
      const clipboard = (target = "UTF8_STRING") => rig.desktop.clipboard(target);
      t.after(() => rig.desktop.configure());
      const copy = async (clearAfter) => {
        rig.desktop.configure(`[clipboard]\nclear_after = "${clearAfter}"`);
        // An unlock reads the settings again.
        rig.desktop.flauthctl(["unlock", "--stdin"], PIN);
        const [{ counter }] = rig.desktop.accounts("heron");
        await rig.focusWindow();
        keys("alt+shift+o");
        await searchIsReady();
        keys("shift+Return");
        await until("the copy", () => rig.desktop.accounts("heron")[0].counter > counter);
        return hotp(counter);
      };
      await rig.visit(LOGIN_FORM, "heron.test");
      const code = await copy("1h");
      await until("the code on the clipboard", () => clipboard() === code);
      await rig.focusWindow();
      await until("the popup to close", () => rig.desktop.pixelsOf(ACCENT) < 500);
      assert.equal(clipboard(), code);
      assert.match(clipboard("TARGETS"), /x-kde-passwordManagerHint/);
      await copy("1s");
      await until("an empty clipboard", () => clipboard() === "");
    });

    if (browser !== "chromium") return;

    test("the shortcut works after the browser has stopped the worker", async () => {
      await (await rig.workerTarget().worker()).close();
      await until("the worker to stop", () => !rig.workerTarget());
      await rig.visit(LOGIN_FORM);
      await rig.pressShortcut();
      assert.equal(await rig.signIn(), "Welcome");
    });
  });
}
