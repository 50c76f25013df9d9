// The extension's side of page/keys.js.

import { sleep, within } from "./time.js";

/** How long the popup may take to get the keyboard, once it runs. */
const HANDOVER_MS = 2000;
const INJECTION_TRIES = 40;
const INJECTION_PAUSE_MS = 10;

/** @type {((port: chrome.runtime.Port) => void) | null} */
let listener = null;

/** Holds what is typed in a tab, from now until `letThrough`, `collect` or `release`. */
export class HeldKeys {
  /** @type {Set<chrome.runtime.Port>} */
  #ports = new Set();
  #released = false;
  #letsThrough = false;

  /** @param {number} tabId */
  constructor(tabId) {
    const onConnect = (/** @type {chrome.runtime.Port} */ port) => {
      if (port.name !== "keys" || port.sender?.tab?.id !== tabId) return;
      if (this.#released) return port.disconnect();
      this.#ports.add(port);
      if (this.#letsThrough) port.postMessage("let_through");
      port.onDisconnect.addListener(() => {
        void chrome.runtime.lastError;
        this.#ports.delete(port);
      });
    };
    // One listener at a time, which stays to turn away a frame that answers late.
    if (listener) chrome.runtime.onConnect.removeListener(listener);
    listener = onConnect;
    chrome.runtime.onConnect.addListener(listener);
    this.#inject(tabId);
  }

  /**
   * Chromium may refuse at first, as the page learns only later that the shortcut has given us
   * access to it. The browser's own pages refuse for good.
   * @param {number} tabId
   */
  async #inject(tabId) {
    const target = { tabId, allFrames: true };
    const files = ["/page/keys.js"];
    for (let tries = 0; tries < INJECTION_TRIES && !this.#released; tries++) {
      try {
        await chrome.scripting.executeScript({ target, files, injectImmediately: true });
        return;
      } catch {
        await sleep(INJECTION_PAUSE_MS);
      }
    }
  }

  /** Gives the page its keys again. They are still noted, as they may be a PIN typed out of habit. */
  letThrough() {
    this.#letsThrough = true;
    for (const port of this.#ports) port.postMessage("let_through");
  }

  /** @returns {Promise<string[]>} Each a character, `Enter` or `Backspace`. */
  async collect() {
    const answers = [...this.#ports].map((port) => {
      /** @type {Promise<string[]>} */
      const answer = new Promise((resolve) => {
        port.onMessage.addListener(resolve);
        port.onDisconnect.addListener(() => resolve([]));
      });
      port.postMessage("hand_over");
      return within(HANDOVER_MS, answer);
    });
    const keys = (await Promise.all(answers)).flatMap((some) => some ?? []);
    this.release();
    return keys;
  }

  release() {
    this.#released = true;
    for (const port of this.#ports) port.disconnect();
    this.#ports.clear();
  }
}
