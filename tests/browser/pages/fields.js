// Kinds of code field, and kinds of field that only look like one.
// `data-code` marks the inputs that should get the code. The extension knows nothing of it.

const times = (count, html) => html.repeat(count);
const boxes = (count, attributes = "") =>
  times(count, `<input data-code maxlength="1" style="width:2em" ${attributes}>`);
const forEachBox = (body) =>
  `<script>document.querySelectorAll("[data-code]").forEach((box, i, all) => { ${body} })</script>`;
const focus = (selector) => `<script>document.querySelector("${selector}").focus()</script>`;
const shadow = (html) => `<div><template shadowrootmode="open">${html}</template></div>`;
const frame = (html, attributes = "") =>
  `<iframe ${attributes} srcdoc="${html.replaceAll('"', "&quot;")}"></iframe>`;
const OTP = `<input data-code name="otp">`;
const DECLARED = `autocomplete="one-time-code"`;

const HIDDEN = [
  `<input type="hidden" name="otp">`,
  `<input name="otp" ${DECLARED} hidden>`,
  `<div style="display:none"><input name="otp" ${DECLARED}></div>`,
  `<input name="otp" ${DECLARED} style="visibility:hidden">`,
  `<input name="otp" ${DECLARED} style="opacity:0">`,
  `<div style="opacity:0.01"><input name="otp" ${DECLARED}></div>`,
  `<input name="otp" ${DECLARED} style="position:absolute;left:-9999px">`,
  `<input name="otp" ${DECLARED} style="position:absolute;top:-9999px">`,
  `<input name="otp" ${DECLARED} style="position:fixed;top:200vh">`,
  `<input name="otp" ${DECLARED} style="width:1px;height:1px;padding:0;border:0">`,
  `<input name="otp" ${DECLARED} style="position:absolute;clip:rect(0 0 0 0)">`,
  `<input name="otp" ${DECLARED} style="clip-path:inset(50%)">`,
  `<input name="otp" ${DECLARED} style="transform:scale(0)">`,
  `<div style="height:0;overflow:hidden"><input name="otp" ${DECLARED}></div>`,
  `<div style="width:200px;overflow:hidden"><input name="otp" style="margin-left:300px"></div>`,
  `<details><input name="otp" ${DECLARED}></details>`,
  `<div inert><input name="otp" ${DECLARED}></div>`,
  `<input name="otp" disabled><input name="otp" readonly>`,
  frame(`<input name="otp">`, `style="visibility:hidden"`),
  frame(`<input name="otp">`, "hidden"),
].join("");

export const FILLED = {
  "the focused field, whatever its name": `<input name="a"><input data-code name="b">${focus("[name=b]")}`,
  "the focused one of two code fields": `<input name="otp" ${DECLARED}><input data-code name="mfa">${focus("[name=mfa]")}`,
  "a field declared as a one-time code": `<input name="a"><input data-code name="b" ${DECLARED}>`,
  "the code field while the search box has the focus": `<input name="q" placeholder="Search">${OTP}${focus("[name=q]")}`,
  "the code field while the e-mail field has the focus": `<input name="email">${OTP}${focus("[name=email]")}`,
  "the code field beside a name and a password": `<input name="user[login]"><input type="password" name="user[password]"><input data-code name="user[otp_attempt]">`,
  "the visible field among hidden ones and a postal code": `<input name="postal_code">${HIDDEN}${OTP}`,
  "a field known by its label": `<label for="x">Enter the code from the authenticator app on your phone</label><input data-code id="x">`,
  "a field known by aria-labelledby": `<input data-code aria-labelledby="l"><p id="l">Verification code</p>`,
  "a field known by the text before it": `<table><tr><td>Name<td><input name="a"><tr><td>One-time password<td><input data-code name="b"></table>`,
  "a field known by its name in camel case": `<input name="company"><input data-code type="tel" id="totpPin">`,
  "a field labelled in German": `<label>Bestätigungscode <input data-code></label>`,
  "a field labelled in Japanese": `<label>認証コード <input data-code></label>`,
  "a field labelled in Russian": `<label>Одноразовый пароль <input data-code></label>`,
  "a plain 'Code' on a two-factor page": `<h1>Two-factor authentication</h1><form><label>Code <input data-code name="c"></label></form>`,
  "a 'Security code' on a two-factor page": `<form><h1>Open your authenticator app</h1><label>Security code <input data-code name="sc"></label></form>`,
  "a field that takes a recovery code as well": `<label>Authentication code or recovery code <input data-code></label>`,
  "the app's field beside one for a recovery code": `<input name="two_factor_recovery_code">${OTP}`,
  "the app's field beside ones for SMS and e-mail codes": `<label>SMS verification code <input ${DECLARED}></label><label>Email verification code <input ${DECLARED}></label><label>Authenticator code <input data-code ${DECLARED}></label>`,
  "a verification code among postal, card and coupon codes": `<form><label>ZIP code <input></label><label>CVV <input></label><label>Coupon code <input></label><label>Verification code <input data-code maxlength="6"></label></form>`,
  "the field under an enrolment QR code": `<h1>Set up two-factor authentication</h1><input name="otp_secret" value="ABCD"><p>Scan the QR code, then enter the code that it gives.</p><input data-code name="code">`,
  "a 'PIN' on a two-factor page": `<h1>Open your authenticator app</h1><label>PIN <input data-code name="pin" maxlength="6"></label>`,
  "a field with only an example in it": `<input data-code name="token" placeholder="123 456">`,
  "the field in a modal dialog": `<input name="otp" ${DECLARED}><dialog><button>Close</button>${OTP}</dialog><script>document.querySelector("dialog").showModal()</script>`,
  "a field named after the card that it is drawn on": `<input data-code id="login-card-otp">`,
  "a field whose hint names the user's address": `<input data-code placeholder="6-digit code for ana@finch.test">`,
  "a field labelled with a slash for 'or'": `<label>Authenticator/backup code <input data-code></label>`,
  "masked boxes with the hint under them": `${boxes(6, `type="password" name="pin"`)}<p>Use the code from your app.</p>`,
  "the code field beside a password that turns autofill off": `<label>Password <input type="password" name="password" ${DECLARED}></label><label>Authenticator code <input data-code></label>`,
  "a masked field": `<input type="password" name="password"><input data-code type="password" name="mfa_token">`,
  "a number field": `<input data-code type="number" name="2fa">`,
  "a field that holds an old code": `<input data-code name="otp" value="000000">`,
  "a field that groups its digits": `<input data-code name="otp" maxlength="7" oninput="window.entered = value; value = value.replace(/^(...)/, '$1 ')">`,
  "a field far down a scrolling panel": `<div style="height:200px;overflow:auto"><div style="height:2000px"></div>${OTP}</div>`,
  "the field in a dialog over another": `<input name="otp"><div style="position:fixed;inset:0;background:#888"><p>${OTP}</div>`,
  "six boxes that move the focus on":
    boxes(6) + forEachBox(`box.oninput = () => all[i + 1]?.focus()`),
  "six boxes in two wrapped halves": `<input name="email"><div>${times(2, `<span>${times(3, `<span>${boxes(1)}</span>`)}</span> - `)}</div>`,
  "six narrow boxes without a maximum length": times(
    6,
    `<input data-code type="number" style="width:36px">`,
  ),
  "six boxes that each allow a pasted code": times(
    6,
    `<input data-code maxlength="6" ${DECLARED} style="width:36px">`,
  ),
  "six boxes with the focus in the third": boxes(6) + focus("input:nth-of-type(3)"),
  "boxes that are enabled one by one":
    boxes(1) +
    boxes(5, "disabled") +
    forEachBox(`box.oninput = () => all[i + 1]?.removeAttribute("disabled")`),
  "boxes that listen to keys alone":
    boxes(6) +
    forEachBox(
      `box.onkeydown = (e) => { e.preventDefault(); box.value = e.key; window.entered = (window.entered ?? "") + String.fromCharCode(e.keyCode) }`,
    ),
  "boxes that are checked as soon as all are full":
    boxes(6, `value="0"`) +
    forEachBox(
      `box.oninput = () => { const code = [...all].map((b) => b.value).join(""); if (code.length === 6) window.entered ??= code }`,
    ),
  "boxes that are built anew after each digit": `<div oninput="event.target.setAttribute('value', event.target.value); this.innerHTML += ''">${boxes(6)}</div>`,
  "boxes in a shadow root each": `<div style="display:flex">${times(6, shadow(boxes(1)))}</div>`,
  "two boxes of three digits": `<p>Verification code</p>${times(2, `<input data-code maxlength="3" size="3">`)}`,
  "a transparent input over drawn cells": `<div style="position:relative;display:flex;width:240px">${times(6, `<div style="flex:1;height:40px;border:1px solid"></div>`)}<input data-code ${DECLARED} style="position:absolute;inset:0;opacity:0"></div>`,
  "a field two shadow roots down": shadow(`<input name="email">${shadow(OTP)}`),
  "a web component that carries the label": `<x-field label="Authenticator code"><template shadowrootmode="open"><input data-code id="input"></template></x-field>`,
  "a field in a frame of the same origin": `<input name="email">${frame(OTP)}`,
  "the focused field in a frame": `<input name="otp">${frame(`<input data-code name="b">${focus("input")}`)}`,
  "a field beside a frame that has yet to load": `${OTP}<iframe loading="lazy" src="/never" style="margin-top:9000px"></iframe>`,
};

export const LEFT_ALONE = {
  "hidden fields of every kind": HIDDEN,
  "a focused postal code": `<label>Postal code <input name="code" maxlength="6" inputmode="numeric"></label>${focus("input")}`,
  "a ZIP code declared as a one-time code": `<input name="billingZip" ${DECLARED}>`,
  "a postal code in six boxes": `<fieldset><legend>Postcode</legend>${boxes(6)}</fieldset>`,
  "an Indian PIN code": `<label>City <input></label><label>PIN code <input name="pincode" maxlength="6" inputmode="numeric"></label>`,
  "a focused card code": `<label>Card verification code <input name="code"></label>${focus("input")}`,
  "a card's 'Security code'": `<form><label>Card number <input></label><label>Security code <input name="sc" inputmode="numeric"></label></form>${focus("[name=sc]")}`,
  "a 'Security code' beside a card number that has no label": `<input placeholder="Card number"><input placeholder="Security code">${focus("input + input")}`,
  "a field that autocomplete calls a card code": `<input name="verification_code" autocomplete="cc-csc">`,
  "a focused e-mail field on a two-factor page": `<h1>Two-factor authentication</h1><input type="email" name="otp_email">${focus("input")}`,
  "an e-mail field of type text": `<label>Email address for your verification code <input name="to"></label>${focus("input")}`,
  "a focused phone number on a two-factor page": `<h1>Set up 2FA</h1><input type="tel" name="mfa_phone_number">${focus("input")}`,
  "a focused password": `<h1>Two-factor authentication</h1><input type="password" name="p">${focus("input")}`,
  "a focused user name": `<input name="login">${focus("input")}`,
  "a focused field that the user has written in": `<input name="a" value="Dear Ana">${focus("input")}`,
  "coupon, captcha, country and room codes": `<input name="promo_code" maxlength="6"><input name="captcha" placeholder="Verification code"><input name="countryCode"><label>Room code <input maxlength="6"></label>`,
  "a recovery code": `<h1>Two-factor authentication</h1><label>Recovery code <input name="otp"></label>`,
  "a code that was sent by e-mail": `<label>Verification code sent to your email <input></label>`,
  "a date of birth in boxes": `<p>Date of birth</p><div>${boxes(6)}</div>`,
  "four boxes for a PIN": boxes(4) + focus("input"),
  "two code fields with nothing to choose by": `<input name="mfaCode1"><input name="mfaCode2">`,
  "a field that says nothing": `<input name="a">`,
  "a field in a sandboxed frame": frame(OTP, `sandbox="allow-scripts"`),
};
