// The list of accounts, its countdowns and its keys.

/** @import { Account, Listing } from "../lib/host.js" */

import { isExpiring, secondsLeft } from "../lib/time.js";
import { currentScreen, find, label, setText, show, siteName } from "./screen.js";

/**
 * @typedef {object} Actions
 * @property {(account: Account) => void} pick
 * @property {(account: Account) => void} copy
 * @property {() => void} reload The query has changed, or a code has expired.
 * @property {() => Promise<void>} loaded Settles once the list answers the query.
 */

const TICK_MS = 250;

const search = /** @type {HTMLInputElement} */ (find("#search"));
const template = /** @type {HTMLTemplateElement} */ (find("#row"));
/** @type {{account: Account, element: HTMLElement}[]} */
let rows = [];
/** The row that Enter acts on. */
let current = 0;
/** @type {Actions} */
let actions;

export function query() {
  return search.value;
}

export function clearQuery() {
  search.value = "";
  current = 0;
}

/** @param {Actions} handlers */
export function onAccountActions(handlers) {
  actions = handlers;
  search.addEventListener("input", () => {
    select(0);
    actions.reload();
  });
  document.addEventListener("keydown", onKey);
  setInterval(() => {
    if (drawCountdowns()) actions.reload();
  }, TICK_MS);
}

/** Takes the names and codes out of the document. */
export function forgetAccounts() {
  rows = [];
  for (const list of ["#linked", "#others", "#enter-does", "#question-facts"])
    find(list).replaceChildren();
}

/**
 * @param {Listing} listing
 * @param {{origin: string | null, around: string | null}} place `around` is the page that frames it.
 * @param {boolean} fills Whether picking an account fills its code, or else copies it.
 */
export function showAccounts({ linked, others, more }, { origin, around }, fills) {
  const searching = search.value.trim() !== "";
  const focused = rows.find(({ element }) => element.contains(document.activeElement));
  const focusedButton = document.activeElement?.matches(".copy") ? ".copy" : ".pick";
  const chosen = current > 0 ? rows[current]?.account.id : null;

  // Rows stay in place while only their codes change, so that no click or reader is interrupted.
  const old = new Map(rows.map(({ account, element }) => [account.id, element]));
  rows = [...linked, ...others].map((account) => {
    const element = old.get(account.id) ?? newRow();
    drawRow(element, account, fills);
    return { account, element };
  });
  const elements = rows.map(({ element }) => element);
  setRows(find("#linked"), elements.slice(0, linked.length));
  setRows(find("#others"), elements.slice(linked.length));

  setText(
    "#site",
    [origin, around].flatMap((each) => (each ? siteName(each) : [])).join(" inside "),
  );
  find("#linked-title").hidden = !origin || (linked.length === 0 && (searching || !others.length));
  find("#none-linked").hidden = find("#linked-title").hidden || linked.length > 0;
  setText(
    "#others-title",
    others.length === 0 ? "" : linked.length > 0 ? "Other accounts" : "Accounts",
  );
  setText("#list-end", listEnd(more, searching));
  find("#keys").hidden = rows.length === 0;
  find("#fill-key").hidden = find("#copy-modifier").hidden = !fills;
  drawCountdowns();
  show("accounts", search);
  select(rows.findIndex(({ account }) => account.id === chosen));
  if (focused?.element.isConnected) find(focusedButton, focused.element).focus();
  else if (focused) search.focus();
}

/**
 * @param {number} more
 * @param {boolean} searching
 */
function listEnd(more, searching) {
  if (more > 0) return `Search to find ${more.toLocaleString("en")} more.`;
  if (rows.length > 0) return "";
  if (searching) return "No account matches.";
  return "No accounts yet. When a site shows you a QR code, choose “Add from this page”.";
}

/**
 * @param {HTMLElement} list
 * @param {HTMLElement[]} elements
 */
function setRows(list, elements) {
  const same = elements.every((element, index) => list.children[index] === element);
  if (!same || list.children.length !== elements.length) list.replaceChildren(...elements);
}

function newRow() {
  const element = find("li", document.importNode(template.content, true));
  const index = () => rows.findIndex((row) => row.element === element);
  element.addEventListener("focusin", () => select(index()));
  find(".pick", element).addEventListener("click", () => actions.pick(rows[index()].account));
  find(".copy", element).addEventListener("click", () => actions.copy(rows[index()].account));
  return element;
}

/**
 * @param {HTMLElement} element
 * @param {Account} account
 * @param {boolean} fills
 */
function drawRow(element, account, fills) {
  const title = account.issuer || account.name || label(account);
  const code = account.preview?.code ?? "";
  const hue = [...title].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0);
  element.style.setProperty("--hue", String(hue));
  find(".avatar", element).textContent = [...title][0].toUpperCase();
  find(".issuer", element).textContent = title;
  find(".name", element).textContent = account.issuer && account.name;
  find(".names", element).title = label(account);
  const half = Math.ceil(code.length / 2);
  find(".code", element).textContent =
    code.length < 6 ? code : `${code.slice(0, half)} ${code.slice(half)}`;
  find(".countdown", element).hidden = code === "";
  const spoken = code && `, ${[...code].join(" ")}`;
  find(".pick", element).ariaLabel = `${fills ? "Fill" : "Copy"} ${label(account)}${spoken}`;
  find(".copy", element).ariaLabel = `Copy the code of ${label(account)}`;
}

/** @returns {boolean} Whether a code has expired. */
function drawCountdowns() {
  let expired = false;
  for (const { account, element } of rows) {
    const validity = account.preview?.validity;
    if (!validity) continue;
    const left = Math.max(0, secondsLeft(validity));
    expired ||= left === 0;
    element.classList.toggle("expiring", isExpiring(validity));
    element.style.setProperty("--left", String(left / (validity.until - validity.from)));
    find(".seconds", element).textContent = left > 99 ? "" : String(Math.ceil(left));
  }
  return expired && currentScreen() === "accounts";
}

/** @param {number} index */
function select(index) {
  current = Math.max(0, Math.min(index, rows.length - 1));
  rows.forEach(({ element }, at) => element.classList.toggle("current", at === current));
  const does = rows[current] && find(".pick", rows[current].element).ariaLabel;
  find("#enter-does").textContent = does ? `Enter: ${does}` : "";
}

/** @param {KeyboardEvent} event */
async function onKey(event) {
  if (currentScreen() !== "accounts" || event.isComposing) return;
  const { key, target } = event;
  const inSearch = target === search;
  if (key === "ArrowDown" || key === "ArrowUp") {
    event.preventDefault();
    if (key === "ArrowUp" && current === 0) return search.focus();
    select(current + (key === "ArrowDown" ? 1 : -1));
    if (rows[current]) find(".pick", rows[current].element).focus();
  } else if (
    key === "Enter" &&
    (inSearch || (target instanceof Element && target.matches(".pick")))
  ) {
    event.preventDefault();
    if (event.repeat) return;
    // A quick typist's Enter is for the list that the query will give.
    await actions.loaded();
    if (rows[current]) actions[event.shiftKey ? "copy" : "pick"](rows[current].account);
  } else if (!inSearch && /^(?:\S|Backspace)$/u.test(key) && !event.ctrlKey && !event.metaKey) {
    search.focus();
  }
}
