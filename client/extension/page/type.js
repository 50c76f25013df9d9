// Enters a code with the events that typing would cause, so that the page's framework takes it.
// Enter is never among them: sending the form is left to the user.

/* global dom, fields */
/* exported typist */
var typist = (() => {
  const EVERYWHERE = { bubbles: true, composed: true };

  /** Lets the page draw what the last event changed. Unlike a timer, this is never throttled. */
  function settle() {
    return new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = resolve;
      port2.postMessage(null);
    });
  }

  /** @param {HTMLInputElement} input */
  function focus(input) {
    input.focus();
    // While the popup has the keyboard the browser sends no focus events, and widgets count on them.
    if (document.hasFocus()) return;
    input.dispatchEvent(new FocusEvent("focus", { composed: true }));
    input.dispatchEvent(new FocusEvent("focusin", EVERYWHERE));
  }

  /**
   * @param {HTMLInputElement} input
   * @param {"keydown" | "keypress" | "keyup"} type
   * @param {string} key
   * @returns {boolean} False if the page has dealt with the key itself.
   */
  function press(input, type, key) {
    const keyCode = key.charCodeAt(0);
    const code = /\d/.test(key) ? `Digit${key}` : `Key${key}`;
    const init = { ...EVERYWHERE, cancelable: true, key, code, keyCode, which: keyCode };
    return input.dispatchEvent(new KeyboardEvent(type, init));
  }

  /**
   * This script's `value` is the browser's own, not the one that React puts in its place, so React
   * sees a change that it did not make.
   * @param {HTMLInputElement} input
   * @param {string} text
   */
  function write(input, text) {
    const inputType = text ? "insertText" : "deleteContentBackward";
    const init = { ...EVERYWHERE, inputType, data: text || null };
    const before = new InputEvent("beforeinput", { ...init, cancelable: true });
    if (!input.dispatchEvent(before) && input.value === text) return;
    input.value = text;
    input.dispatchEvent(new InputEvent("input", init));
    input.dispatchEvent(new Event("change", EVERYWHERE));
  }

  /**
   * @param {HTMLInputElement} input
   * @param {string} text
   * @returns {Promise<boolean>} Whether the page took it.
   */
  async function enter(input, text) {
    focus(input);
    await settle();
    const key = text.slice(-1);
    const unhandled =
      text.length > 1 || (press(input, "keydown", key) && press(input, "keypress", key));
    if (!unhandled) await settle();
    if (unhandled || (input.isConnected && input.value === "")) write(input, text);
    press(input, "keyup", key);
    await settle();
    // A page may group or mask the code, or already be checking it.
    const kept = input.value.replace(/[\s-]/g, "");
    return kept === text || /^[•●*]+$/.test(kept) || input.disabled || !dom.isShown(input);
  }

  /**
   * @param {HTMLInputElement[]} inputs
   * @param {string} code
   * @returns {Promise<FillOutcome>}
   */
  async function fill(inputs, code) {
    const parts = fields.split(inputs, code);
    if (!parts) return "wrong_length";
    // A page that checks a full row at once must not see the new code mixed with an old one.
    for (const box of inputs.length > 1 ? inputs.toReversed() : []) {
      if (box.value === "") continue;
      focus(box);
      await settle();
      write(box, "");
      await settle();
    }
    let row = inputs;
    for (const [index, part] of parts.entries()) {
      // Some pages build the row anew after each character.
      if (!row[index].isConnected) row = fields.find()?.inputs ?? [];
      if (row.length !== parts.length || !(await enter(row[index], part))) return "refused";
    }
    return "filled";
  }

  return { fill };
})();
