// Decides from a field's shape and words how surely it is for a code.

/* global terms */
/* exported judge */
var judge = (() => {
  const { TWO_FACTOR, VERIFICATION, CODE, OTHER_CODE, NOT_A_CODE, RECOVERY } = terms;

  /** Even, so that a field which nothing covers can get one more and win a tie. */
  const POINTS = { declared: 8, twoFactor: 6, verification: 4, likely: 2 };

  /**
   * @param {string[]} texts
   * @param {RegExp[]} patterns
   */
  function say(texts, ...patterns) {
    return texts.some((text) => patterns.some((pattern) => pattern.test(text)));
  }

  /**
   * @param {HTMLInputElement[]} inputs
   * @param {Words} words
   */
  function facts(inputs, words) {
    const [first] = inputs;
    const { maxLength, pattern, placeholder, inputMode, type } = first;
    const autocomplete = (first.getAttribute("autocomplete") ?? "").toLowerCase().split(/\s+/);
    const labelled = say(words.own, /\p{L}{2}/u) && !say(words.own, /^[x ]+$/);
    // In a name such as `login-card-otp`, the card is a piece of the layout.
    const names = words.names.map((name) =>
      TWO_FACTOR.test(name) ? name.replace("card", "") : name,
    );
    const direct = [...names, ...words.own];
    return {
      ...words,
      first,
      autocomplete,
      labelled,
      direct,
      /** A box's own label only counts it off, so the row's is the text before it. */
      texts: labelled && inputs.length === 1 ? direct : [...direct, words.before],
      declared: autocomplete.includes("one-time-code"),
      boxes: inputs.length > 4,
      shaped:
        inputs.length > 1 ||
        (maxLength >= 6 && maxLength <= 8) ||
        /\{[68][,}]/.test(pattern) ||
        /^(?:[\dXx•·*_-] ?){6}$/.test(placeholder),
      numeric: inputMode === "numeric" || type === "tel" || type === "number",
      twoFactorPage: say([words.context], TWO_FACTOR, VERIFICATION),
    };
  }

  /** @typedef {ReturnType<typeof facts>} Facts */

  /**
   * Whether it asks for something else. That outweighs the focus, and `one-time-code` too, which
   * pages also use to turn autofill off.
   * @param {Facts} field
   */
  function isForSomethingElse({ first, autocomplete, declared, own, direct, texts, shaped }) {
    /** @param {string} text */
    const isOther = (text) =>
      say([text], NOT_A_CODE) && !say([text], CODE, VERIFICATION, /\bapp\b/);
    return (
      say(autocomplete, terms.PERSONAL_AUTOCOMPLETE) ||
      /^(?:email|url|search)$/.test(first.inputMode) ||
      /^(?:\S+ )?\S+@\S+$|^\d{3,4}$/.test(first.placeholder) ||
      first.role === "searchbox" ||
      say(direct, OTHER_CODE, RECOVERY, terms.SETUP_KEY) ||
      say(own, terms.CONTACT) ||
      (say(direct, terms.PASSWORD) && !shaped && !say(texts, TWO_FACTOR, VERIFICATION, CODE)) ||
      (declared || say(direct, TWO_FACTOR, VERIFICATION) ? direct : texts).some(isOther)
    );
  }

  /**
   * Whether its surroundings speak against a field that does not itself claim a two-factor code.
   * @param {Facts} field
   */
  function isDoubtful(field) {
    const { first, direct, texts, before, shaped, twoFactorPage } = field;
    const form = [field.context, field.neighbours];
    const isPassword = first.type === "password" || say(texts, terms.CREDENTIAL);
    const namesCode = say(say(direct, terms.CREDENTIAL) ? direct : texts, CODE, VERIFICATION);
    return (
      (say([before], OTHER_CODE, RECOVERY) &&
        !say([before, ...direct], terms.FROM_APP, /\d digit/)) ||
      (isPassword && !namesCode && !(shaped && twoFactorPage)) ||
      (say(texts, terms.PIN) && !twoFactorPage && (!namesCode || say(form, terms.ADDRESS))) ||
      (say(form, terms.PAYMENT) && !shaped && !say([field.context], TWO_FACTOR))
    );
  }

  /**
   * @param {Facts} field
   * @param {boolean} alone
   */
  function pointsForWords(field, alone) {
    const { texts, shaped, numeric, twoFactorPage } = field;
    // A code that comes by SMS or e-mail is not ours.
    if (say(texts, terms.SENT) && !say(texts, terms.FROM_APP)) return 0;
    if (say(texts, TWO_FACTOR)) return POINTS.twoFactor;
    if (say(texts, VERIFICATION)) return POINTS.verification;
    const isBare = say(field.labelled ? field.own : texts, terms.BARE_CODE);
    const likely =
      field.boxes ||
      say(field.classes, TWO_FACTOR) ||
      (isBare && (shaped || numeric || twoFactorPage)) ||
      (say(texts, terms.SECURITY_CODE) && (shaped || twoFactorPage)) ||
      (twoFactorPage && say(texts, CODE, terms.PIN) && (shaped || numeric || alone)) ||
      (twoFactorPage && !field.labelled && (shaped || (numeric && alone)));
    return likely ? POINTS.likely : 0;
  }

  /**
   * @param {HTMLInputElement[]} inputs
   * @param {Words} words
   * @param {boolean} alone Whether it is the frame's only field.
   * @returns {number | null} 0 if only the focus could tell; null if it must never be filled.
   */
  function score(inputs, words, alone) {
    const field = facts(inputs, words);
    const claimsCode = field.declared || say(field.direct, TWO_FACTOR);
    if (isForSomethingElse(field) || (!claimsCode && isDoubtful(field))) return null;
    return (field.declared ? POINTS.declared : 0) + pointsForWords(field, alone);
  }

  return { score };
})();
