// What the popup does. The daemon holds all state; `refresh` draws whatever it says now.

/** @import { Handover } from "../background.js" */
/** @import { Account, Listing } from "../lib/host.js" */

import { fill } from "../lib/fill.js";
import { Host, HostError } from "../lib/host.js";
import { pageWithoutSite, permissionFor, survey, webOrigin } from "../lib/tab.js";
import { lastingCode, sleep } from "../lib/time.js";
import { clearQuery, forgetAccounts, onAccountActions, query, showAccounts } from "./accounts.js";
import { confirmAdd, confirmLink, warnOfOtherSite, withdrawQuestion } from "./question.js";
import { currentScreen, find, label, setText, showTrouble, siteName, toast } from "./screen.js";
import { markWrongPin, onUnlock, showLocked } from "./unlock.js";

const FOREGROUND_EVERY_MS = 10_000;
const LOOK_AGAIN_MS = 1000;
/** How long the list waits for a busy page, before it shows what the address alone gives. */
const FIRST_LOOK_MS = 400;
/** @type {Record<string, string>} */
const NOT_FILLED = {
  no_field: "Not filled: there is no code field in sight. You can copy the code.",
  wrong_length: "Not filled: the field is for a code of another length.",
  refused: "The page did not take the code. Copy it and paste it in.",
  page_changed: "Not filled: the page changed in the meantime.",
};

const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
const tabId = tab?.id ?? chrome.tabs.TAB_ID_NONE;
const tabOrigin = webOrigin(tab?.url);
const host = new Host(refresh);

/** Where a code would go: the origin of the field's frame, or of the tab if there is no field. */
let origin = tabOrigin;
let hasField = false;
/** @type {string | null} */
let closedFrame = null;
let fillWhenUnlocked = false;
let asking = false;
let acting = false;
let lastForeground = -Infinity;

let drawn = Promise.resolve();
let drawQueued = false;

/** Draws the daemon's present state. Calls that come during a drawing share the next one. */
function refresh() {
  if (drawQueued) return drawn;
  drawQueued = true;
  drawn = drawn.then(() => {
    drawQueued = false;
    return draw().catch(explainTrouble);
  });
  return drawn;
}

async function draw() {
  const status = await host.ask("status");
  if (status.state === "unlocked") {
    await firstLook;
    const listing = await listForPage();
    const around = origin === tabOrigin ? null : tabOrigin;
    if (!asking) showAccounts(listing, { origin, around }, hasField);
    if (fillWhenUnlocked) void act(fillOnlyAccount);
    fillWhenUnlocked = false;
    return;
  }
  withdrawQuestion();
  forgetAccounts();
  if (status.state === "uninitialized") {
    const text = "Create one in a terminal. Your accounts will then appear here.";
    showTrouble({ title: "No vault yet", text, command: "flauthctl init" });
  } else {
    showLocked(status, fillWhenUnlocked ? "to fill the code" : "to see your codes", refresh);
  }
}

/** A fake page can frame the real login, and a code on show could be typed into the fake. */
async function listForPage() {
  const listing = await host.ask("list", { origin, query: query() });
  if (origin === tabOrigin) return listing;
  const ofTab = await host.ask("list", { origin: tabOrigin, query: query() });
  for (const account of listing.linked) if (!isLinked(ofTab, account)) account.preview = null;
  return listing;
}

/** @param {unknown} error */
function explainTrouble(error) {
  const kind = error instanceof HostError ? error.kind : "failed";
  if (kind === "locked") return void refresh();
  withdrawQuestion();
  forgetAccounts();
  if (kind === "missing") {
    showTrouble({
      title: "Connect this browser to Flauth",
      text: "The browser cannot find Flauth on this computer. Install Flauth, then run:",
      command: "flauthctl browser install",
      detail: messageOf(error),
    });
  } else if (kind === "lost") {
    showTrouble({ title: "Flauth has stopped", text: "Trying again starts it." });
  } else {
    showTrouble({
      title: "Flauth cannot go on",
      text: messageOf(error),
      command: "flauthctl doctor",
    });
  }
}

/** @param {unknown} error */
function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Runs one thing that the user asked for. A second one in the meantime is a stray key or click.
 * @param {() => Promise<unknown>} action
 */
async function act(action) {
  if (acting) return;
  acting = true;
  toast("");
  try {
    await action();
  } catch (error) {
    await refresh();
    if (currentScreen() !== "trouble") toast(messageOf(error), "failure");
  }
  acting = false;
}

/** @param {Promise<boolean>} question */
async function agrees(question) {
  asking = true;
  const agreed = await question;
  asking = false;
  await refresh();
  return agreed;
}

/** Looks for the code field, and says so if there is none. */
async function look() {
  const found = await survey(tabId);
  found.target?.port.disconnect();
  const before = [origin, hasField].join();
  origin = found.target?.origin ?? tabOrigin;
  hasField = found.target !== null;
  closedFrame = found.closedFrame;
  const mayAsk = closedFrame && !(await chrome.permissions.contains(permissionFor(closedFrame)));
  setText(
    "#page-note-text",
    closedFrame
      ? `No code field found. It may be in the frame from ${siteName(closedFrame)}, which Flauth ${mayAsk ? "needs your permission to fill" : "cannot fill"}.`
      : "No code field found. Click in the field first, or pick an account to copy its code.",
  );
  find("#allow-frame").hidden = !mayAsk;
  find("#page-note").hidden = hasField || !tabOrigin;
  if (before !== [origin, hasField].join() && currentScreen() === "accounts") void refresh();
}

/**
 * @param {Listing} listing
 * @param {Account} account
 */
function isLinked({ linked }, account) {
  return linked.some(({ id }) => id === account.id);
}

function sayWaiting() {
  toast("This code is about to expire. Waiting for the next one…");
}

/** @param {Account} account */
async function pick(account) {
  await looked;
  const target = origin;
  if (!hasField || !target) return copy(account);
  const listing = await host.ask("list", { origin: target, query: account.id });
  if (!isLinked(listing, account)) {
    if (!(await agrees(confirmLink(account, target, listing.site ?? target)))) return;
    await host.ask("link", { account: account.id, origin: target });
  }
  await fillAndClose(account);
}

async function fillOnlyAccount() {
  await looked;
  const { linked } = await host.ask("list", { origin, query: "" });
  if (linked.length === 1) await fillAndClose(linked[0]);
}

/** @param {Account} account */
async function fillAndClose(account) {
  const outcome = await fill(host, tabId, account.id, sayWaiting);
  if (outcome === "filled") window.close();
  else toast(NOT_FILLED[outcome], "failure");
}

/** A page can move on to another site while the popup stays open. */
async function ensureSameSite() {
  if (tabOrigin && webOrigin((await chrome.tabs.get(tabId)).url) !== tabOrigin) {
    throw new Error("The page changed in the meantime. Open Flauth again.");
  }
}

/** @param {Account} account */
async function copy(account) {
  await ensureSameSite();
  // The tab's site decides, not a frame's: a copied code can be pasted anywhere on the page.
  const page = tabOrigin ?? pageWithoutSite(tab?.url);
  if (page && account.sites.length > 0) {
    const listing = await host.ask("list", { origin: tabOrigin, query: account.id });
    const safe = isLinked(listing, account);
    if (!safe && !(await agrees(warnOfOtherSite(account, page, "Copy anyway")))) return;
  }
  const code = await lastingCode(() => host.ask("copy", { account: account.id }), sayWaiting);
  try {
    await host.ask("place");
    toast(`Copied the code of ${label(account)}.`);
  } catch (error) {
    // The browser can always copy, but can neither hide a code from the history nor clear it.
    await navigator.clipboard.writeText(code);
    toast(
      `Copied the code of ${label(account)}. It will stay on the clipboard. ${messageOf(error)}`,
    );
  }
}

async function addFromPage() {
  toast("Looking for a QR code…");
  const dataUrl = await chrome.tabs.captureVisibleTab({ format: "png" });
  await ensureSameSite();
  const account = await host.ask("scan", { picture: dataUrl.slice(dataUrl.indexOf(",") + 1) });
  const { site } = await host.ask("list", { origin: tabOrigin, query: "" });
  if (!(await agrees(confirmAdd(account, tabOrigin, site)))) return;
  await host.ask("add", { origin: tabOrigin });
  clearQuery();
  await refresh();
  toast(`Added ${label(account)}.`);
}

/** @param {string | null} pin */
async function unlock(pin) {
  toast("");
  try {
    await host.ask("unlock", { pin });
    stayInForeground(true);
  } catch (error) {
    if (error instanceof HostError && error.kind === "wrong_pin") markWrongPin();
    else toast(messageOf(error), "failure");
  }
  await refresh();
}

/** @param {boolean} now */
function stayInForeground(now) {
  if (!now && performance.now() - lastForeground < FOREGROUND_EVERY_MS) return;
  lastForeground = performance.now();
  // Whatever makes this fail shows up in the next drawing.
  host.ask("foreground").catch(() => {});
}

onUnlock(unlock);
onAccountActions({
  pick: (account) => act(() => pick(account)),
  copy: (account) => act(() => copy(account)),
  reload: refresh,
  loaded: () => drawn,
});
find("#scan").addEventListener("click", () => act(addFromPage));
find("#lock").addEventListener("click", () => host.ask("lock").then(refresh, explainTrouble));
find("#retry").addEventListener("click", () => location.reload());
find("#search").addEventListener("input", () => toast(""));
find("#allow-frame").addEventListener("click", async () => {
  if (closedFrame && (await chrome.permissions.request(permissionFor(closedFrame)))) await look();
  find("#search").focus();
});
for (const type of ["keydown", "pointermove", "pointerdown", "wheel"]) {
  document.addEventListener(type, () => stayInForeground(false), { passive: true });
}

const looked = look();
const firstLook = Promise.race([looked, sleep(FIRST_LOOK_MS)]);
try {
  /** @type {[Handover, ...unknown[]]} */
  const [handover] = await Promise.all([
    chrome.runtime.sendMessage({ tabId }).catch(() => null),
    host.statusOnDemand(),
  ]);
  fillWhenUnlocked = handover === "fill_when_unlocked";
  await host.ask("subscribe");
  stayInForeground(true);
  await refresh();
  if (handover && handover !== "no_field") toast(NOT_FILLED[handover] ?? "", "failure");
} catch (error) {
  explainTrouble(error);
}

// A field may appear while the popup is open.
await looked;
while (tabOrigin && !hasField) {
  await sleep(LOOK_AGAIN_MS);
  if (!acting) await look();
}
