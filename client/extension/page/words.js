// What a page's words say about a field.

/* global dom */
/* exported words */
var words = (() => {
  /**
   * The patterns meet text that `plain` has made: lower case, no accents, words apart.
   * @param {string[]} patterns
   */
  const anyOf = (...patterns) => new RegExp(patterns.join("|").normalize("NFKD"));

  /** Names a two-factor code and nothing else. */
  const TWO_FACTOR = anyOf(
    "\\b[th]?otp|otp\\b|\\b(?:2 ?fa|mfa|tfa|2 sv)|\\b(?:one ?time|2|two|multi|second) ?(?:factor|step)",
    "\\bone ?time ?(?:code|pass|pin|token)|authenticator|\\bauthy\\b|\\bauth(?:entication)? ?code",
    "steam guard|zwei faktor|einmal(?:code|passwort|kennwort)|authentifi|authentisier|usage unique",
    "autentica|dos (?:pasos|factores)|duas etapas|dois fatores|due fattori|tweestaps|dwuetap",
    "одноразов|двухфактор|аутентифика|动态[码口验]|動態[碼密]|验证器|驗證器|[两二][步段]階?[验驗認]|ワンタイム|認証コード|2 ?단계",
  );
  /** Names a code that confirms a login, by whichever way it comes. */
  const VERIFICATION = anyOf(
    "\\b(?:verif\\w*|login|log in|sign ?in|app) ?(?:code|token|pin)|\\b[5-8] digit|six digit|\\bpass ?code",
    "bestatigungscode|verifizierungscode|verificatiecode|cod\\w+ d[ei] verifi|kod weryfik|dogrulama kodu",
    "код подтвержд|验证码|驗證碼|確認コード|인증 ?(?:코드|번호)",
  );
  const CODE = anyOf(
    "code\\b|\\b(?:token|codigo|codice|kod\\w?|koodi|digit)\\b|код|码|碼|コード|코드",
  );
  const BARE_CODE = /^(?:(?:enter|your|the|security) )*(?:code|token|codigo|codice|kod|код)$/;
  /** A code of some other kind, whatever else the page calls it. */
  const OTHER_CODE = anyOf(
    "\\b(?:zip|postal|post ?code|plz|postleitzahl|cep|postnummer|pocztowy)|индекс|邮编|邮政|郵便|우편",
    "\\b(?:cv[vcn]|csc|ccv|cc|card|cards|karten\\w*|carte|tarjeta|cartao|cryptogramme|expir[ya]\\w* date)\\b",
    "\\bcard(?:code|num|sec)|captcha|coupon|promo|voucher|discount|\\bgift|referr|invit|gutschein|rabatt|cupo[nm]",
    "\\b(?:country|area|dial\\w*|sort|bank|swift|tax|product|tracking|booking|source|bar|qr) ?code",
    "\\b(?:secret|setup key|licen[cs]e|serial|iban|ssn|birth\\w*|dob)\\b|图形|圖形",
  );
  const RECOVERY = /\b(?:recovery|backup|scratch|emergency)/;
  /** Not a code, unless the same words mention one: "the code on your phone". */
  const NOT_A_CODE = anyOf(
    "\\b(?:e ?mail|user ?(?:name|id)|phone|mobile|tel|telephone|search|query|q|filter|address|street|city)\\b",
    "\\b(?:(?:first|last|full|nick|device) ?)?name\\b|\\b(?:amount|price|quantity|comment|message|subject)\\b",
    "benutzer|correo|courriel|usuario|utilisateur|telefon|suche|recherche|buscar|почта|логин|邮箱|手机号|メール",
  );
  const CONTACT = /^(?:(?:enter|your) )*(?:e ?mail address|(?:phone|mobile) number)\b/;
  const SECRET = /\b(?:pass(?:word|wd|wort)?|pwd|pin|login|user|account)\b/;
  const SENT_CODE = /\b(?:sms|e ?mail\w*|text message|texted|sent)\b|短信|邮箱/;
  const PAYMENT = /\b(?:card number|credit card|debit card|expiry|expiration date|mm yy|cv[vc])\b/;

  const PERSONAL_AUTOCOMPLETE =
    /^(?:email|username|name|url|postal-code|(?:cc|tel|address|bday|country|transaction)(?:-.*)?|.*-(?:name|address))$/;
  const NAME_ATTRIBUTES = ["name", "id", "formcontrolname", "ng-model", "data-testid"];
  const LABEL_ATTRIBUTES = ["aria-label", "placeholder", "title", "label"];
  const MAX_LABEL = 200;
  const MAX_CONTEXT = 1200;

  /** @param {string | null | undefined} text */
  function plain(text) {
    return (text ?? "")
      .replace(/([a-z])([A-Z\d])/g, "$1 $2")
      .normalize("NFKD")
      .replace(/(?<=[a-z])\p{M}+/giu, "")
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}]+/gu, " ")
      .trim();
  }

  /** @param {Node | null} node */
  function shownText(node) {
    if (node instanceof Text) return node.data;
    if (!(node instanceof HTMLElement)) return "";
    if (node instanceof HTMLSlotElement) return node.assignedNodes().map(textContent).join(" ");
    return node.checkVisibility() ? node.innerText : "";
  }

  /** @param {Node | null} node */
  function textContent(node) {
    return node?.textContent ?? "";
  }

  /**
   * @param {Element} element
   * @param {string[]} names
   */
  function attributes(element, names) {
    return names.map((name) => element.getAttribute(name) ?? "");
  }

  /**
   * The elements that wrap these inputs and no other.
   * @param {HTMLInputElement[]} inputs
   * @param {HTMLInputElement[]} all
   */
  function wrappers(inputs, all) {
    const before = all[all.indexOf(inputs[0]) - 1];
    const after = all[all.indexOf(inputs[inputs.length - 1]) + 1];
    const shared = new Set([before, after].flatMap((input) => (input ? dom.ancestors(input) : [])));
    const own = dom.ancestors(inputs[0]).filter((each) => !shared.has(each));
    return own.filter((each) => !each.matches("html, body, main")).slice(0, 6);
  }

  /**
   * The text just before a field, which serves many pages as its label.
   * @param {Element[]} elements The field and its wrappers.
   */
  function textBefore(elements) {
    for (const element of elements) {
      for (let node = element.previousSibling; node; node = node.previousSibling) {
        if (node instanceof Element && (node.matches("input") || node.querySelector("input"))) {
          if (node.checkVisibility()) return "";
        }
        const text = shownText(node).trim();
        if (text) return text;
      }
    }
    return "";
  }

  /**
   * @param {HTMLInputElement[]} inputs
   * @param {Element[]} around
   */
  function labels(inputs, around) {
    const [first] = inputs;
    const root = /** @type {Document | ShadowRoot} */ (first.getRootNode());
    const widgets = around.filter((each) => each.shadowRoot || each.matches("[role=group]"));
    const found = [first, ...widgets].flatMap((element) => [
      ...attributes(element, LABEL_ATTRIBUTES),
      ...(element.getAttribute("aria-labelledby") ?? "")
        .split(/\s+/)
        .map((id) => textContent(root.getElementById(id))),
    ]);
    const tied = [...(first.labels ?? [])].map((label) => shownText(label) || textContent(label));
    const legends = around.map((each) => textContent(each.querySelector(":scope > legend")));
    const before = tied.length === 0 || inputs.length > 1 ? textBefore([first, ...around]) : "";
    return {
      own: [...found, ...tied, ...legends].map(plain).filter(Boolean),
      before: before.length <= MAX_LABEL ? plain(before) : "",
    };
  }

  /**
   * The words of the form, dialog or section that a field is in.
   * @param {Element} input
   */
  function context(input) {
    let found = "";
    for (const each of dom.ancestors(input)) {
      const text = [each, ...(each.shadowRoot?.children ?? [])].map(shownText).join(" ");
      if (text.length > MAX_CONTEXT) break;
      found += ` ${text} ${attributes(each, ["id", "action"]).join(" ")}`;
      if (each.matches("dialog, [role=dialog], main, body")) break;
    }
    return plain(found);
  }

  /**
   * What the page says of one field.
   * @param {HTMLInputElement[]} inputs One input, or a row of boxes.
   * @param {HTMLInputElement[]} all Every input that is shown, in order.
   */
  function read(inputs, all) {
    const [first] = inputs;
    const around = wrappers(inputs, all);
    const names = [first, ...around.filter((each) => each.shadowRoot)]
      .flatMap((element) => attributes(element, NAME_ATTRIBUTES))
      .map(plain);
    const { own, before } = labels(inputs, around);
    const direct = [...names, ...own].filter(Boolean);
    const texts = [...direct, before];
    /** @param {RegExp} pattern */
    const says = (pattern, among = texts) => among.some((text) => pattern.test(text));
    /** @param {string} text */
    const namesCode = (text) => [TWO_FACTOR, VERIFICATION, CODE].some((each) => each.test(text));

    const autocomplete = (first.getAttribute("autocomplete") ?? "").toLowerCase().split(/\s+/);
    const declared = autocomplete.includes("one-time-code");
    const classes = [first, ...around.slice(0, 2)].map((each) => plain(each.getAttribute("class")));
    const twoFactor = says(TWO_FACTOR, own.length > 0 && inputs.length === 1 ? direct : texts);
    const mentionsCode = declared || texts.some(namesCode);
    // Loose text before a field that has a name of its own may be about something else.
    const binding = declared || direct.some((text) => TWO_FACTOR.test(text)) ? direct : texts;
    const surroundings = context(first);

    const forbidden =
      autocomplete.some((token) => PERSONAL_AUTOCOMPLETE.test(token)) ||
      /^(?:email|url|search)$/.test(first.inputMode) ||
      first.matches("[role=searchbox], [placeholder*='@']") ||
      says(OTHER_CODE, direct) ||
      (says(OTHER_CODE, binding) && !TWO_FACTOR.test(before)) ||
      says(CONTACT, own) ||
      direct.some((text) => RECOVERY.test(text) && !/\bor\b/.test(text)) ||
      (!direct.some(namesCode) && !declared && RECOVERY.test(before) && !/\bor\b/.test(before)) ||
      direct.some((text) => NOT_A_CODE.test(text) && !namesCode(text)) ||
      (!mentionsCode && says(NOT_A_CODE)) ||
      (!declared && !direct.some(namesCode) && inputs.length === 1 && says(SECRET, direct)) ||
      (!mentionsCode && (first.type === "password" || says(SECRET))) ||
      (!declared && !twoFactor && PAYMENT.test(surroundings));

    return {
      forbidden,
      declared,
      twoFactor,
      verification: says(VERIFICATION) || says(TWO_FACTOR, classes),
      code: says(CODE),
      bareCode: says(BARE_CODE, own.length > 0 ? own : texts),
      labelled: own.some((text) => /\p{L}{3}/u.test(text)),
      sent: says(SENT_CODE) && !twoFactor,
      twoFactorPage: TWO_FACTOR.test(surroundings) || VERIFICATION.test(surroundings),
    };
  }

  return { read };
})();
