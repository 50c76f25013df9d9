import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import webExt from "web-ext";

import { Desktop } from "./rig/desktop.js";

test("each store's zip passes web-ext lint, and is the same on every build", async (t) => {
  const desktop = new Desktop();
  t.after(() => desktop.close());
  const build = (folder) =>
    desktop
      .flauthctl(["browser", "package", `${desktop.folder}/${folder}`])
      .trim()
      .split("\n");
  const zips = build("first");
  assert.deepEqual(
    build("second").map((zip) => readFileSync(zip)),
    zips.map((zip) => readFileSync(zip)),
  );

  const complaints = [];
  for (const sourceDir of zips) {
    const options = { sourceDir, artifactsDir: desktop.folder, output: "none" };
    const { errors, warnings } = await webExt.cmd.lint(options, { shouldExitProgram: false });
    complaints.push([...errors, ...warnings].map(({ code }) => code));
  }
  // The linter is Mozilla's, and remarks on the worker that Chromium needs.
  assert.deepEqual(complaints, [["BACKGROUND_SERVICE_WORKER_IGNORED"], []]);
});
