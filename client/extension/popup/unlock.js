// The locked screen.

/** @import { Status } from "../lib/host.js" */

import { currentScreen, find, setText, show } from "./screen.js";

const pin = /** @type {HTMLInputElement} */ (find("#pin"));
const button = /** @type {HTMLButtonElement} */ (find("#unlock-button"));
let countdown = 0;

/**
 * @param {(pin: string | null) => Promise<void>} unlock
 */
export function onUnlock(unlock) {
  pin.addEventListener("input", () => (pin.ariaInvalid = "false"));
  find("#unlock").addEventListener("submit", async (event) => {
    event.preventDefault();
    // An empty or repeated Enter must not cost a try.
    if (button.ariaBusy === "true" || (!pin.hidden && pin.value === "")) return;
    const typed = pin.hidden ? null : pin.value;
    pin.value = "";
    Object.assign(button, { ariaBusy: "true", textContent: "Unlocking…" });
    await unlock(typed);
    Object.assign(button, { ariaBusy: "false", textContent: "Unlock" });
  });
}

export function markWrongPin() {
  pin.ariaInvalid = "true";
}

/**
 * @param {Status} status
 * @param {string} purpose What the unlock is for, such as "to see your codes".
 * @param {() => void} onLockoutEnd
 */
export function showLocked({ state, asksFor, attemptsLeft, retryInMs }, purpose, onLockoutEnd) {
  const lockedOut = state === "locked_out";
  if (lockedOut || currentScreen() !== "unlock") pin.ariaInvalid = "false";
  const wrong = pin.ariaInvalid === "true" ? `Wrong ${asksFor}. ` : "";
  const tries = `${wrong}${attemptsLeft} ${attemptsLeft === 1 ? "try" : "tries"} left`;
  find("#unlock").classList.toggle("alarming", lockedOut);
  setText("#unlock-title", lockedOut ? "Flauth is locked out" : "Flauth is locked");
  setText("#pin-label", asksFor && !lockedOut ? `Enter your ${asksFor} ${purpose}.` : "");
  setText("#tries", lockedOut ? "You can try again in" : asksFor ? tries : "");
  setText("#lockout", "");
  pin.hidden = lockedOut || !asksFor;
  button.hidden = lockedOut;
  const entry = pin.hidden ? button : pin;
  show("unlock", entry);
  entry.focus();

  clearInterval(countdown);
  if (!lockedOut) return;
  const end = performance.now() + (retryInMs ?? 0);
  const tick = () => {
    const seconds = Math.max(0, Math.ceil((end - performance.now()) / 1000));
    setText("#lockout", `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
    if (seconds > 0) return;
    clearInterval(countdown);
    onLockoutEnd();
  };
  countdown = setInterval(tick, 250);
  tick();
}
