// The shortcut. Each use starts from nothing, so the browser may stop this worker at any time.

import { fill } from "./lib/fill.js";
import { Host } from "./lib/host.js";
import { survey, webOrigin } from "./lib/tab.js";

/**
 * What the shortcut leaves to the popup: to fill after an unlock, or to explain an outcome.
 * @typedef {FillOutcome | "fill_when_unlocked" | null} Handover
 */

/** A popup that opens later than this was opened by the user, not by the shortcut. */
const HANDOVER_MS = 15_000;
const BADGE_COLOUR = "#f5c06a";

/** @type {{tabId: number, handover: Handover, expires: number} | null} */
let pending = null;
let busy = false;

chrome.commands.onCommand.addListener(async (command, tab) => {
  if (command !== "fill-code" || tab?.id === undefined || busy) return;
  const tabId = tab.id;
  const host = new Host();
  busy = true;
  // The popup meets the same failure, and has the room to explain it.
  const handover = await fillAtOnce(host, tabId, tab.url).catch(() => null);
  busy = false;
  host.close();
  await chrome.action.setBadgeText({ tabId, text: "" });
  if (handover === "filled" || !(await chrome.tabs.get(tabId)).active) return;
  pending = { tabId, handover, expires: Date.now() + HANDOVER_MS };
  // It fails if the popup is open already, or the window is no longer in front.
  await chrome.action.openPopup().catch(() => (pending = null));
});

chrome.runtime.onMessage.addListener((/** @type {{tabId: number}} */ message, sender, respond) => {
  if (sender.url !== chrome.runtime.getURL("popup.html")) return;
  const fresh = pending?.tabId === message.tabId && Date.now() < pending.expires;
  respond(fresh ? pending?.handover : null);
  pending = null;
});

/**
 * @param {Host} host
 * @param {number} tabId
 * @param {string | undefined} url
 * @returns {Promise<Handover>}
 */
async function fillAtOnce(host, tabId, url) {
  // The user is about to type the PIN, so a slow page must not delay the popup.
  if ((await host.statusOnDemand()).state !== "unlocked") return "fill_when_unlocked";
  const { target } = await survey(tabId);
  target?.port.disconnect();
  const { linked } = await host.ask("list", {
    origin: target?.origin ?? webOrigin(url),
    query: "",
  });
  if (linked.length !== 1) return null;
  const showBusy = () => {
    chrome.action.setBadgeBackgroundColor({ tabId, color: BADGE_COLOUR });
    chrome.action.setBadgeText({ tabId, text: "…" });
  };
  if (!target) showBusy();
  return fill(host, tabId, linked[0].id, showBusy);
}
