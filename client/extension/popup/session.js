// The daemon holds all state. `refresh` draws whatever it says now.

/** @import { Account, Listing } from "../lib/host.js" */

import { Host, HostError } from "../lib/host.js";
import { within } from "../lib/time.js";
import { forgetAccounts, query, showAccounts } from "./accounts.js";
import { takeEarlyKeys } from "./early-keys.js";
import { looked, page, siteOfField, tabOrigin } from "./page.js";
import { answerDialog, currentScreen, isDialogOpen, toast } from "./screen.js";
import { say } from "./text.js";
import { showNoVault, showTrouble, toastFailure } from "./trouble.js";
import { leaveLocked, showLocked } from "./unlock.js";
import { findWindow } from "./window.js";

const FOREGROUND_EVERY_MS = 10_000;
/** How long the list waits for a busy page, before it shows what the address alone gives. */
const FIRST_LOOK_MS = 400;

export const host = new Host(() => refresh());

const firstLook = within(FIRST_LOOK_MS, looked);
const windowFound = findWindow(host);
const started = Promise.withResolvers();
/** @type {Promise<unknown>} */
let drawn = started.promise;
let drawQueued = false;
/** @type {(() => Promise<void>) | null} */
let whenUnlocked = null;
let acting = false;
let lastForeground = -Infinity;

/**
 * Draws the first screen.
 * @param {Promise<(() => Promise<void>) | null>} errand What to do once the vault is open.
 */
export async function start(errand) {
  try {
    [whenUnlocked] = await Promise.all([errand, host.statusOnDemand(), windowFound]);
    await host.ask("subscribe");
    stayInForeground(true);
    started.resolve(null);
    await refresh();
  } catch (error) {
    await windowFound;
    explain(error);
  }
}

/** Draws the daemon's present state. Calls that come during a drawing share the next one. */
export function refresh() {
  if (drawQueued) return drawn;
  drawQueued = true;
  drawn = drawn.then(() => {
    drawQueued = false;
    return draw().catch(explain);
  });
  return drawn;
}

/** Settles once every drawing that was asked for is done. */
export function whenDrawn() {
  return drawn;
}

async function draw() {
  const status = await host.ask("status");
  if (status.obstacle) throw new HostError(status.obstacle);
  if (status.state === "unlocked") {
    leaveLocked();
    await firstLook;
    const listing = await listForPage();
    if (!isDialogOpen()) showAccounts(listing, siteOfField(), page.hasField);
    if (status.clockIsBehind) toast(say("clockIsBehind"), "failure");
    takeEarlyKeys();
    if (whenUnlocked) void act(whenUnlocked);
    whenUnlocked = null;
    return;
  }
  forgetVault();
  if (status.state === "uninitialized") showNoVault();
  else showLocked(status, whenUnlocked ? "toFill" : "toSee", refresh);
}

/** A fake page can frame the real login, and a code on show could be typed into the fake. */
async function listForPage() {
  const { origin } = page;
  const listing = await host.ask("list", { origin, query: query(), rank: true });
  if (origin === tabOrigin) return listing;
  const ofTab = await host.ask("list", { origin: tabOrigin, query: query() });
  for (const account of listing.linked) if (!isLinked(ofTab, account)) account.preview = null;
  return listing;
}

/**
 * @param {Listing} listing
 * @param {Account} account
 */
export function isLinked({ linked }, account) {
  return linked.some(({ id }) => id === account.id);
}

function forgetVault() {
  answerDialog(false);
  forgetAccounts();
}

/** @param {unknown} error */
export function explain(error) {
  if (error instanceof HostError && error.reason === "locked") {
    started.resolve(null);
    return void refresh();
  }
  forgetVault();
  leaveLocked();
  takeEarlyKeys();
  showTrouble(error);
}

/**
 * Runs one thing that the user asked for. A second one in the meantime is a stray key or click.
 * @param {() => Promise<unknown>} action
 */
export async function act(action) {
  if (acting) return;
  acting = true;
  toast("");
  try {
    await action();
  } catch (error) {
    await refresh();
    if (currentScreen() !== "trouble") toastFailure(error);
  }
  acting = false;
}

export function isActing() {
  return acting;
}

/**
 * Waits for a dialog, and goes back to the list.
 * @template Answer
 * @param {Promise<Answer>} dialog
 */
export async function answerTo(dialog) {
  const answer = await dialog;
  await refresh();
  return answer;
}

/** @param {boolean} now */
export function stayInForeground(now) {
  if (!now && performance.now() - lastForeground < FOREGROUND_EVERY_MS) return;
  lastForeground = performance.now();
  // Whatever makes this fail shows up in the next drawing.
  host.ask("foreground").catch(() => {});
}
