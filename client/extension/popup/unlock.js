// The locked screen.

/** @import { Status } from "../lib/host.js" */

import { markKeysUsed, takeEarlyKeys } from "./early-keys.js";
import { awaitFinger, offerFinger, stopFinger } from "./finger.js";
import { currentScreen, find, findInput, setText, show } from "./screen.js";
import { say } from "./text.js";

const NOUNS = /** @type {const} */ ({
  PIN: "pin",
  passphrase: "passphrase",
  "PIN or passphrase": "either",
});

const form = /** @type {HTMLFormElement} */ (find("#unlock"));
const pin = findInput("#pin");
const button = find("#unlock-button");
let countdown = 0;

/**
 * @param {(pin: string | null) => Promise<void>} unlock
 */
export function onUnlock(unlock) {
  pin.addEventListener("input", () => (pin.ariaInvalid = "false"));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // An empty or repeated Enter must not cost a try.
    if (button.ariaBusy === "true" || (!pin.hidden && pin.value === "")) return;
    const typed = pin.hidden ? null : pin.value;
    pin.value = "";
    markKeysUsed();
    Object.assign(button, { ariaBusy: "true", textContent: say("unlocking") });
    await unlock(typed);
    Object.assign(button, { ariaBusy: "false", textContent: say("unlock") });
  });
}

export function markWrongPin() {
  pin.ariaInvalid = "true";
}

/** For when the vault has opened some other way, with half a PIN typed or the reader waiting. */
export function leaveLocked() {
  pin.value = "";
  stopFinger();
}

/**
 * @param {Status} status
 * @param {"toFill" | "toSee"} purpose
 * @param {() => void} onLockoutEnd
 */
export function showLocked(status, purpose, onLockoutEnd) {
  const lockedOut = status.state === "locked_out";
  const noun = status.asksFor && !lockedOut ? NOUNS[status.asksFor] : null;
  const isFirstScreen = currentScreen() === null;
  if (lockedOut || currentScreen() !== "unlock") pin.ariaInvalid = "false";
  form.classList.toggle("alarming", lockedOut);
  setText("#unlock-title", say(lockedOut ? "lockedOutTitle" : "lockedTitle"));
  setText("#pin-label", noun ? say(`${purpose}_${noun}`) : "");
  setText("#tries", lockedOut ? say("lockedOutText") : noun ? triesLeft(status, noun) : "");
  pin.hidden = !noun;
  button.hidden = lockedOut;
  find("#forgot").hidden = !status.asksFor;
  const entry = pin.hidden ? button : pin;
  show("unlock", entry);
  entry.focus();
  countDown(lockedOut ? (status.retryInMs ?? 0) : null, onLockoutEnd);

  // Unasked only at the start: after a lock, the lock screen may need the reader.
  if (lockedOut || !status.fingerprint) stopFinger();
  else if (isFirstScreen) void awaitFinger();
  else offerFinger();

  const { text, isEntered } = takeEarlyKeys();
  if (!isFirstScreen || pin.hidden) return;
  pin.value = text;
  if (isEntered) form.requestSubmit();
}

/**
 * @param {Status} status
 * @param {"pin" | "passphrase" | "either"} noun
 */
function triesLeft({ attemptsLeft, thenWait, tpmLimit }, noun) {
  let left = attemptsLeft === 1 ? say("oneTryLeft") : say("triesLeft", String(attemptsLeft));
  if (tpmLimit) left = say(`tpmLimit_${tpmLimit}`, left);
  else if (thenWait) left = say("thenWait", left, String(thenWait));
  return pin.ariaInvalid === "true" ? say(`wrong_${noun}`, left) : left;
}

/**
 * @param {number | null} ms Null if there is no lockout.
 * @param {() => void} onEnd
 */
function countDown(ms, onEnd) {
  clearInterval(countdown);
  if (ms === null) return setText("#lockout", "");
  const end = performance.now() + ms;
  const tick = () => {
    const seconds = Math.max(0, Math.ceil((end - performance.now()) / 1000));
    setText("#lockout", `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
    if (seconds > 0) return;
    clearInterval(countdown);
    onEnd();
  };
  countdown = setInterval(tick, 250);
  tick();
}
