// The popup's frame: which screen shows, and the line of news under it.
// Text only ever enters the document through `textContent`, so no name can become markup.

/** @typedef {"accounts" | "unlock" | "question" | "trouble"} Screen */

/** @type {Screen | null} */
let shown = null;

/**
 * @param {string} selector
 * @param {ParentNode} [root]
 */
export function find(selector, root = document) {
  const element = root.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`the popup has no ${selector}`);
  return element;
}

/**
 * Sets an element's text, and hides it if there is none.
 * @param {string} selector
 * @param {string} text
 */
export function setText(selector, text) {
  const element = find(selector);
  // Screen readers would read an alert again.
  if (element.textContent !== text) element.textContent = text;
  element.hidden = text === "";
}

export function currentScreen() {
  return shown;
}

/**
 * @param {Screen} screen
 * @param {HTMLElement} focus It gets the keyboard if the screen was not showing.
 */
export function show(screen, focus) {
  if (shown === screen) return;
  if (shown) find(`#${shown}`).hidden = true;
  shown = screen;
  find(`#${screen}`).hidden = false;
  find("#tools").hidden = screen !== "accounts";
  toast("");
  focus.focus();
}

/**
 * @param {string} text
 * @param {"news" | "failure"} [tone]
 */
export function toast(text, tone = "news") {
  Object.assign(find("#toast"), { textContent: text, className: tone });
}

/** @param {{title: string, text: string, command?: string, detail?: string}} trouble */
export function showTrouble({ title, text, command = "", detail = "" }) {
  setText("#trouble-title", title);
  setText("#trouble-text", text);
  setText("#trouble-command", command);
  setText("#trouble-detail", detail);
  show("trouble", find("#retry"));
}

/**
 * An account's name on one line, without the characters that could reorder the text around it.
 * @param {{issuer: string, name: string}} account
 */
export function label({ issuer, name }) {
  const text = [issuer, name].filter(Boolean).join(" · ") || "Unnamed account";
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, " ");
}

/**
 * An origin as people write it. `http://` stays, since it matters.
 * @param {string} origin
 */
export function siteName(origin) {
  return origin.startsWith("https:") ? new URL(origin).hostname : origin;
}
