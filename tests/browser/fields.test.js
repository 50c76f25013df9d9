// Which field gets the code, in Chromium.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { buildSync } from "esbuild";

import { FILLED, LEFT_ALONE } from "./pages/fields.js";
import { Rig } from "./rig/browsers.js";
import { accepts, SECRET } from "./rig/site.js";
import { until } from "./rig/wait.js";

const rig = new Rig();
let widgets;

before(async () => {
  await rig.start();
  rig.desktop.init();
  // A long period, so that few of these many fills have to wait a code out.
  rig.desktop.add(`totp/Finch:ana?secret=${SECRET}&period=600`, "finch.test");
  const entryPoints = [join(import.meta.dirname, "pages/widgets.js")];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, minify: true, write: false });
  widgets = rig.site.file("text/javascript", outputFiles[0].text);
});
after(() => rig.close());

/** What the page takes for the code, and every other input that has changed. */
function readPage() {
  return rig.page.evaluate(() => {
    const inputs = (root) =>
      [...(root?.querySelectorAll("*") ?? [])].flatMap((element) =>
        element.matches("input") ? element : inputs(element.shadowRoot ?? element.contentDocument),
      );
    const isCode = (input) => input.matches("[data-code], #widget *");
    const all = inputs(document);
    const changed = all.filter((input) => input.value !== input.defaultValue);
    return {
      code:
        window.entered ??
        all
          .filter(isCode)
          .map(({ value }) => value)
          .join(""),
      strays: changed.filter((input) => !isCode(input)).map(({ outerHTML }) => outerHTML),
    };
  });
}

async function assertFills(popup) {
  await popup.shows(/Enter Fill/);
  await popup.press("Enter");
  await popup.closes();
  const { code, strays } = await readPage();
  assert.ok(accepts(code, { period: 600 }), `the page holds "${code}"`);
  assert.deepEqual(strays, []);
}

for (const [kind, html] of Object.entries(FILLED)) {
  test(`fills ${kind}`, async () => {
    await rig.visit(html);
    await assertFills(await rig.openPopup());
  });
}

for (const kind of ["react-input", "react-otp-input", "input-otp", "vue"]) {
  test(`the framework's own state takes the code: ${kind}`, async () => {
    await rig.visit(
      `<div id="widget" data-kind="${kind}"></div><script src="${widgets}"></script>`,
    );
    await rig.page.evaluate(() => (window.entered = ""));
    await assertFills(await rig.openPopup());
  });
}

for (const [kind, html] of Object.entries(LEFT_ALONE)) {
  test(`offers to copy, and leaves alone ${kind}`, async () => {
    await rig.visit(html);
    const popup = await rig.openPopup();
    assert.doesNotMatch(await popup.shows(/No code field found|Enter Fill/), /Enter Fill/);
    await popup.press("Enter");
    await popup.shows(/Copied the code of Finch/);
    assert.deepEqual(await readPage(), { code: "", strays: [] });
  });
}

test("a field that appears in a shadow root while the popup is open is filled", async () => {
  await rig.visit(`<div id="step"></div>`);
  const popup = await rig.openPopup();
  await popup.shows(/No code field found/);
  await rig.page.$eval("#step", (step) => {
    step.attachShadow({ mode: "open" }).innerHTML = `<input data-code name="otp">`;
  });
  await assertFills(popup);
});

test("a code is not cut to fit a row of another length", async () => {
  await rig.visit(`<input data-code maxlength="1" size="1">`.repeat(8));
  const popup = await rig.openPopup();
  await popup.shows(/Enter Fill/);
  await popup.press("Enter");
  await popup.shows(/a code of another length/);
  assert.equal((await readPage()).code, "");
});

test("a page that throws the code away is reported", async () => {
  await rig.visit(`<input name="otp" oninput="value = ''">`);
  const popup = await rig.openPopup();
  await popup.shows(/Enter Fill/);
  await popup.press("Enter");
  await popup.shows(/did not take the code/);
});

test("a page that sends its form at the last digit gets the code once", async () => {
  await rig.visit(`<form method="post"><input name="code" maxlength="6" oninput="form.submit()">`);
  const popup = await rig.openPopup();
  await popup.shows(/Enter Fill/);
  await popup.press("Enter");
  await popup.closes();
  await until("the verdict", () => rig.page.$("#verdict"));
  assert.deepEqual(
    rig.site.submissions.map((code) => accepts(code, { period: 600 })),
    [true],
  );
});
