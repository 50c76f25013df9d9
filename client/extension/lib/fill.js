/** @import { Host } from "./host.js" */

import { survey } from "./tab.js";
import { lastingCode } from "./time.js";

/** How long a page gets to show its field. */
const PATIENCE_MS = 3000;

/**
 * Fills an account's code, if the daemon releases it for the frame that has the field.
 * @param {Host} host
 * @param {number} tabId
 * @param {string} account
 * @param {() => void} onWait Called if the code is about to expire, and is waited out.
 * @returns {Promise<FillOutcome>}
 */
export async function fill(host, tabId, account, onWait) {
  const { target } = await survey(tabId, PATIENCE_MS);
  if (!target) return "no_field";
  const { port, origin } = target;
  let connected = true;
  /** @type {Promise<FillOutcome>} */
  const outcome = new Promise((resolve) => {
    port.onMessage.addListener(resolve);
    port.onDisconnect.addListener(() => {
      void chrome.runtime.lastError;
      connected = false;
      // Some pages move on by themselves at the last digit, before the script can answer.
      resolve("filled");
    });
  });
  try {
    const code = await lastingCode(() => host.ask("fill", { account, origin }), onWait);
    if (!connected) return "page_changed";
    port.postMessage({ code, origin });
    return await outcome;
  } finally {
    port.disconnect();
  }
}
