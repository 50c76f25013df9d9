// The keyboard shortcut, pressed on a real display, in both browsers.

import assert from "node:assert/strict";
import { after, before, beforeEach, describe, test } from "node:test";

import { Rig } from "./rig/browsers.js";
import { PIN } from "./rig/desktop.js";
import { accepts, hotp, LOGIN_FORM, LONG_PERIOD, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

/** Firefox's popup cannot be read, so its screens are recognised by how much of a colour shows. */
const ACCENT = Buffer.from("4a43d9", "hex");
const [FACTS, FAILURE, NOTE] = ["f3f4f8", "fdeeee", "fff5e2"].map((rgb) => Buffer.from(rgb, "hex"));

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
      rig.desktop.add(`hotp/Heron:ana?secret=${SECRET}&counter=5`, "heron.test");
      rig.desktop.add(`totp/Wren:ana?secret=${SECRET}&digits=7`, "wren.test");
      rig.desktop.add(`totp/Wren:bo?secret=${SECRET}&digits=8`, "wren.test");
      rig.desktop.add("totp/Amazon:ana?secret=AAAAAAAB");
      rig.desktop.add(`totp/GitHub:ana?secret=${SECRET}&period=${LONG_PERIOD}`);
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

    test("a first visit takes the shortcut, the PIN, Enter and one more Enter", async () => {
      rig.desktop.flauthctl(["lock"]);
      await rig.visit(LOGIN_FORM, "github.com");
      await rig.pressShortcut();
      await buttonIsReady();
      keys(...PIN, "Return");
      await until("the question", () => rig.desktop.pixelsOf(FACTS) > 15_000);
      assert.deepEqual(rig.desktop.accounts("github")[0].sites, []);
      keys("Return");
      assert.ok(accepts(await until("the code", () => rig.code()), { period: LONG_PERIOD }));
      assert.deepEqual(rig.desktop.accounts("github")[0].sites, ["github.com"]);
    });

    test("a PIN that is begun before the popup is there unlocks, and stays out of the page", async (t) => {
      rig.desktop.flauthctl(["lock"]);
      // The daemon stands still, so the popup cannot come.
      const { pid } = rig.desktop.status();
      await rig.visit(
        `${LOGIN_FORM}<script>heard = []; document.onkeydown = (e) => heard.push(e.key)</script>`,
      );
      await rig.page.focus("input");
      process.kill(pid, "SIGSTOP");
      t.after(() => process.kill(pid, "SIGCONT"));
      await rig.pressShortcut();
      const digitsHeard = () =>
        rig.page.evaluate(() => window.heard.filter((key) => /\d/.test(key)));
      await until("the keys to be held", () => rig.areKeysHeld());
      keys(...PIN.slice(0, 2));
      process.kill(pid, "SIGCONT");
      await buttonIsReady();
      keys(...PIN.slice(2), "Return");
      await until("the code", () => rig.code());
      assert.deepEqual(await digitsHeard(), []);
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

    /** Links an account whose first period began in 1970 and is about to end. */
    function expiringAccount(t, seconds) {
      const period = Math.ceil(Date.now() / 1000) + seconds;
      const id = rig.desktop.add(`totp/Swift:ana?secret=${SECRET}&period=${period}`, "swift.test");
      t.after(() => rig.desktop.flauthctl(["remove", id, "--yes"]));
    }

    test("a code about to expire is waited out", async (t) => {
      await rig.visit(LOGIN_FORM, "swift.test");
      expiringAccount(t, 4);
      await rig.pressShortcut();
      assert.equal(await until("the code", () => rig.code()), hotp(1));
    });

    test("a page that leaves during that wait is reported, and the shortcut goes on working", async (t) => {
      const next = rig.site.page(LOGIN_FORM, "swift.test");
      const noteFill = `<script>oninput = () => (sessionStorage.filled = "yes")</script>`;
      await rig.visit(LOGIN_FORM + noteFill, "swift.test");
      const handedOut = () => rig.desktop.flauthctl(["log", "--json"]).split('"code"').length;
      expiringAccount(t, 4);
      const earlier = handedOut();
      await rig.pressShortcut();
      await until("the first code", () => handedOut() > earlier);
      await rig.page.evaluate((url) => void (location.href = url), next);
      await until("the next page", () => rig.page.url() === next);
      // On a slow machine the period may have ended first.
      const wasFilled = () => rig.page.evaluate(() => sessionStorage.filled);
      await until("the failure", () => rig.desktop.pixelsOf(FAILURE) > 5000 || wasFilled());
      assert.equal(await rig.code(), "");

      await rig.focusWindow();
      await rig.visit(LOGIN_FORM);
      await rig.pressShortcut();
      assert.equal(await rig.signIn(), "Welcome");
    });

    test("a refused field is filled once the user insists", async () => {
      await rig.visit(`<label>Card code <input name="code"></label>`, "wren.test");
      await rig.page.focus("input");
      await rig.pressShortcut();
      await until("the note", () => rig.desktop.pixelsOf(NOTE) > 5000);
      keys("Tab", "Return");
      await until("the note to go", () => rig.desktop.pixelsOf(NOTE) < 500);
      keys("b", "o", "Return");
      assert.ok(accepts(await until("the code", () => rig.code()), { digits: 8 }));
    });

    test("a selected setup key is added by keyboard, and its first code filled", async () => {
      await rig.visit(`<code>mfrg gzdf mztw q2lk</code>${LOGIN_FORM}`, "stork.test");
      await rig.page.$eval("code", (key) => getSelection().selectAllChildren(key));
      keys("alt+shift+o");
      await searchIsReady();
      keys("shift+Tab", "shift+Tab", "Return");
      await buttonIsReady();
      keys("b", "o", "Return");
      assert.match(await until("the code", () => rig.code()), /^\d{6}$/);
      const [{ name, sites }] = rig.desktop.accounts("stork");
      assert.deepEqual([name, sites], ["bo", ["stork.test"]]);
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
      keys("shift+Tab", "shift+Tab", "shift+Tab", "Return");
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
