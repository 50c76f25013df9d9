// The vocabulary of login and checkout pages.

/* exported terms */
var terms = (() => {
  /**
   * The form in which text meets the patterns: lower case, no accents, words apart.
   * @param {string | null | undefined} text
   */
  function plain(text) {
    return (text ?? "")
      .replace(/([a-z])([A-Z\d])/g, "$1 $2")
      .normalize("NFKD")
      .replace(/(?<=[a-z])\p{M}+/giu, "")
      .toLowerCase()
      .replaceAll("/", " or ")
      .replace(/[^\p{L}\p{M}\p{N}]+/gu, " ")
      .trim();
  }

  /** @param {(RegExp | string)[]} parts A string is a list of words, with `|` between them. */
  function anyOf(...parts) {
    const sources = parts.map((part) => (part instanceof RegExp ? part.source : part));
    return new RegExp(sources.join("|").normalize("NFKD"));
  }

  return {
    plain,
    /** Names a two-factor code and nothing else. */
    TWO_FACTOR: anyOf(
      /\b[th]?otp|otp\b|\b(?:2fa|mfa|tfa|2sv|authy)|\b(?:2|two) ?step/,
      /\b(?:2|two|multi|second) ?factor|\bone ?time ?(?:code|pass|pin|token)/,
      /authenticator|\bauth(?:entication)? ?code|steam guard/,
      /\bcode (?:\w+ ){0,8}(?:from|by|in) (?:your|the) (?:\w+ )?app\b/,
      /zwei faktor|einmal(?:code|passwort|kennwort)|authenti\w+code|tweestaps|dwuetap/,
      /code d authentification|usage unique|deux (?:facteurs|etapes)|autenticador/,
      /cod\w+ d[ei] autentica|dos (?:pasos|factores)|duas etapas|dois fatores|due fattori/,
      "одноразов|двухфактор|аутентификатор",
      "动态[码口验]|動態[碼密]|验证器|驗證器|两步验证|兩步驟驗證|[二2]段階|ワンタイム|認証コード|2단계",
    ),
    /** Names a code that confirms a login, by whichever way it comes. */
    VERIFICATION: anyOf(
      /\b(?:verif\w*|login|log in|sign ?in|app) ?(?:code|token|pin)|\b(?:[5-8]|six) digit/,
      /\bpass ?code|bestatigungscode|verifizierungscode|verificatiecode|cod\w+ d[ei] verifi/,
      "kod weryfik|dogrulama kodu|код подтвержд|验证码|驗證碼|確認コード|인증 ?코드|인증 ?번호",
    ),
    CODE: anyOf(
      /code\b|otp\b|\b(?:one ?time|token|codigo|codice|kod\w?|koodi|digit)\b/,
      "код|码|碼|コード|코드",
    ),
    BARE_CODE: /^(?:(?:enter|your|the) )*(?:code|token|codigo|codice|kod|код)$/,
    SECURITY_CODE: /security ?code|sicherheitscode|code de securite|cod\w+ de segur/,
    /** A code of some other kind, whatever else the page calls it. */
    OTHER_CODE: anyOf(
      /\b(?:zip|postal|post ?code|plz|postleitzahl|cep|postnummer|pocztowy)/,
      /\b(?:cv[vcn]|cid\b|csc\b|ccv\b|cc\b|card|karten|carte\b|tarjeta|cartao|cryptogramme)/,
      /captcha|coupon|promo|voucher|discount|\bgift|referr|invit|gutschein|rabatt|cupo[nm]/,
      /\b(?:country|area|dial\w*|sort|bank|swift|tax|product|tracking|booking|source|bar) ?code/,
      /\b(?:licen[cs]e|serial|iban|ssn|birth\w*|dob)\b/,
      "индекс|邮编|邮政|郵便|우편|图形|圖形",
    ),
    /** Not a code, unless the same words mention one: "the code on your phone". */
    NOT_A_CODE: anyOf(
      /\b(?:e ?mail|user ?(?:name|id)|(?:tele)?phone|mobile|tel|address|street|city)\b/,
      /\b(?:(?:first|last|full|nick|device)?name|search|query|q|filter|dd|mm|day|month)\b/,
      /\b(?:amount|price|quantity|comment|message|subject)\b/,
      /benutzer|correo|courriel|usuario|utilisateur|telefon|suche|recherche|buscar/,
      "почта|логин|邮箱|手机号|メール",
    ),
    CONTACT: /^(?:(?:enter|your) )*(?:e ?mail address|(?:phone|mobile) number)\b/,
    SETUP_KEY: /\b(?:secret|seed|setup key|secret key)$/,
    /** Only a recovery code, not "a code or a recovery code". */
    RECOVERY: /^(?!.*\bor\b).*\b(?:recovery|backup|scratch|emergency)/,
    CREDENTIAL: /\b(?:pass(?:word|wd|wort)?|pwd|login|user|account)\b/,
    PASSWORD: /\b(?:pass(?:word|wd|wort)|pwd)\b/,
    PIN: /\bpin(?:code)?\b/,
    SENT: /\b(?:sms|e ?mail\w*|text message|texted|sent)\b|短信|邮箱/,
    FROM_APP: /authenticator|\btotp|\bapp\b/,
    PAYMENT: /\b(?:card ?number|cc num\w*|(?:credit|debit) card|expiry|mm or yy|cv[vc])\b/,
    ADDRESS: /\b(?:street|city|shipping|delivery)\b/,
    /** For a token of the `autocomplete` attribute, as written. */
    PERSONAL_AUTOCOMPLETE: anyOf(
      /^(?:email|username|name|url|organization|postal-code|.*-(?:name|address))$/,
      /^(?:cc|tel|address|bday|country|transaction)(?:-|$)/,
    ),
  };
})();
