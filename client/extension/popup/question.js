// Everything that the user is asked to confirm.

/** @import { Account } from "../lib/host.js" */

import { find, label, setText, show, siteName } from "./screen.js";

/**
 * @typedef {object} Question
 * @property {"link" | "scan" | "warning"} icon A warning starts on the way back.
 * @property {string} title
 * @property {string} text
 * @property {[string, string][]} facts
 * @property {string} yes
 */

const PLAIN_HTTP = " This site is not encrypted: others on the network could read or fake it.";

/** @type {(agreed: boolean) => void} */
let answer = () => {};

find("#yes").addEventListener("click", (event) => {
  // The second half of a double click on an account is no answer.
  if (event.detail < 2) answer(true);
});
find("#no").addEventListener("click", () => answer(false));
find("#question").addEventListener("keydown", (event) => {
  // Nor is an Enter that is still held down.
  if ((event.key === "Enter" && event.repeat) || event.key === "Escape") event.preventDefault();
  if (event.key === "Escape") answer(false);
});

/** Answers the open question, if any, with no. */
export function withdrawQuestion() {
  answer(false);
}

/**
 * @param {Question} question
 * @returns {Promise<boolean>}
 */
function ask({ icon, title, text, facts, yes }) {
  const alarming = icon === "warning";
  find("#question").classList.toggle("alarming", alarming);
  document.querySelector("#question-icon")?.setAttribute("href", `#i-${icon}`);
  setText("#question-title", title);
  setText("#question-text", text);
  find("#question-facts").replaceChildren(
    ...facts.flatMap(([term, value]) => [
      Object.assign(document.createElement("dt"), { textContent: term }),
      Object.assign(document.createElement("dd"), { textContent: value }),
    ]),
  );
  setText("#yes", yes);
  setText("#no", alarming ? "Go back" : "Cancel");
  find("#yes").className = alarming ? "risky" : "primary";
  find("#no").className = alarming ? "primary" : "";
  show("question", find(alarming ? "#no" : "#yes"));
  return new Promise((resolve) => (answer = resolve));
}

/** @param {string | null} origin */
function httpCaution(origin) {
  return origin?.startsWith("http:") ? PLAIN_HTTP : "";
}

/**
 * @param {Account} account
 * @param {string} origin
 * @param {string} yes
 */
export function warnOfOtherSite(account, origin, yes) {
  return ask({
    icon: "warning",
    title: "This may be a phishing page",
    text:
      "This account belongs to a different site. A fake page looks just like the real one, and " +
      `can use your code to sign in as you.${httpCaution(origin)}`,
    facts: [
      ["Account", label(account)],
      ["Linked to", account.sites.join("\n")],
      ["You are on", siteName(origin)],
    ],
    yes,
  });
}

/**
 * @param {Account} account
 * @param {string} origin
 * @param {string} site
 */
export function confirmLink(account, origin, site) {
  if (account.sites.length > 0) return warnOfOtherSite(account, origin, "Link and fill anyway");
  return ask({
    icon: "link",
    title: "Link this account to this site?",
    text: `Check the address. From now on, Flauth fills this code here and warns you anywhere else.${httpCaution(origin)}`,
    facts: [
      ["Account", label(account)],
      ["Site", site],
    ],
    yes: "Link and fill",
  });
}

/**
 * @param {{issuer: string, name: string}} account
 * @param {string | null} origin
 * @param {string | null} site
 */
export function confirmAdd(account, origin, site) {
  return ask({
    icon: "scan",
    title: "Add this account?",
    text: `It was read from the QR code on this page.${httpCaution(origin)}`,
    facts: [
      ["Account", label(account)],
      ["Site", site ?? "None"],
    ],
    yes: "Add account",
  });
}
