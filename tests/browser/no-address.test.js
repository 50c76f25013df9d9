// Pages that can show a login form though they are on no site. Only Firefox gives their address.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { Rig } from "./rig/browsers.js";
import { hotp, LOGIN_FORM, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

// Firefox's popup cannot be read, so its screens are recognised by their colours.
const ACCENT = Buffer.from("4a43d9", "hex");
const WARNING_EMBLEM = Buffer.from("fdeeee", "hex");

const rig = new Rig();
const keys = (...names) => rig.desktop.xdotool("key", ...names);
const shows = (colour) => rig.desktop.pixelsOf(colour) > 500;
/** It counts the codes that were handed out. */
const counter = () => rig.desktop.accounts("heron")[0].counter;

before(async () => {
  await rig.start({ browser: "firefox", display: true });
  rig.desktop.init();
  rig.desktop.add(`hotp/Heron:ana?secret=${SECRET}&counter=5`, "heron.test");
});
after(() => rig.close());

const PAGES = {
  "data:": () => rig.goTo(`data:text/html,${encodeURIComponent(LOGIN_FORM)}`),
  "about:blank": async () => {
    await rig.goTo("about:blank");
    await rig.page.$eval("body", (body, form) => (body.innerHTML = form), LOGIN_FORM);
  },
};

for (const [kind, open] of Object.entries(PAGES)) {
  test(`a copy for a page at ${kind} waits behind the phishing warning`, async () => {
    await open();
    await rig.focusWindow();
    await until("the last popup to close", () => !shows(ACCENT));
    const next = counter();
    keys("alt+shift+o");
    await until("the search field", () => shows(ACCENT));
    keys("Return");
    await until("an answer", () => shows(WARNING_EMBLEM) || counter() > next);
    assert.equal(counter(), next, "a code was taken with no warning");

    keys("Tab", "Return");
    await until("the copy", () => rig.desktop.clipboard("UTF8_STRING") === hotp(next));
    assert.equal(await rig.code(), "");
  });
}
