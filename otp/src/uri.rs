//! otpauth URIs, read as services really write them.
//!
//! A general URL parser will not do: labels hold raw spaces, `?` and `#`.

pub(crate) mod query;

use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use self::query::Parameter;
use crate::{Account, AccountError, Algorithm, Details, Kind, Params, Secret, SecretText, typed};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'@');

/// Reads one `otpauth://` URI.
pub fn parse(text: &str) -> Result<Account, AccountError> {
    Uri::split(text)?.account()
}

/// Writes an account's URI, leaving out the parameters that have their default value.
pub fn format(account: &Account) -> SecretText {
    let Account { details, params, secret } = account;
    let issuer = utf8_percent_encode(&details.issuer, ESCAPED).to_string();
    let name = utf8_percent_encode(&details.name, ESCAPED);
    // Without the colon, the start of such a name would be read as an issuer.
    let colon = if issuer.is_empty() && !details.name.contains(':') { "" } else { ":" };
    let mut query = String::new();
    if !issuer.is_empty() {
        query += &format!("&issuer={issuer}");
    }
    if params.algorithm != Algorithm::default() {
        query += &format!("&algorithm={}", params.algorithm);
    }
    // Without its digits, and at five without the encoder, it would be read back as Steam.
    let passes_for_steam = matches!(params.kind, Kind::Totp { .. }) && details.is_named_steam();
    if params.digits != Params::DEFAULT_DIGITS || passes_for_steam {
        query += &format!("&digits={}", params.digits);
    }
    if params.digits == 5 && passes_for_steam {
        query += "&encoder=decimal";
    }
    match params.kind {
        Kind::Totp { period: Params::DEFAULT_PERIOD } | Kind::Steam => {}
        Kind::Totp { period } => query += &format!("&period={period}"),
        Kind::Hotp { counter } => query += &format!("&counter={counter}"),
    }
    let start = format!("otpauth://{}/{issuer}{colon}{name}?secret=", params.kind.name());
    [start.as_str(), secret.to_base32().expose(), &query].concat().into()
}

/// The cause, if the text is a set-up code that only one vendor's app can use.
pub(crate) fn for_other_app(text: &str) -> Option<AccountError> {
    let text = SecretText::from(text.trim().to_ascii_lowercase());
    let (scheme, rest) = text.expose().split_once(":/")?;
    let host = rest.trim_start_matches('/').split('/').next()?;
    match scheme.rsplit([':', ' ']).next()? {
        "phonefactor" | "ms-authenticator" => Some(AccountError::ForMicrosoftApp),
        "oktaverify" => Some(AccountError::ForOktaApp),
        "duo" | "authy" | "pushauth" | "fido" => Some(AccountError::ForVendorApp),
        "https" if host.ends_with(".duosecurity.com") => Some(AccountError::ForVendorApp),
        _ => None,
    }
}

/// A URI cut into its decoded parts.
pub(crate) struct Uri {
    kind: String,
    label: String,
    parameters: Vec<Parameter>,
    /// Its escapes are not UTF-8, so its names are a guess.
    pub(crate) has_guessed_names: bool,
}

impl Uri {
    pub(crate) fn split(text: &str) -> Result<Self, AccountError> {
        let text = text.trim_start_matches('\u{feff}').trim();
        let (scheme, rest) = text.split_once("://").unwrap_or_default();
        match scheme.to_ascii_lowercase().trim_start_matches("qr-code:") {
            "otpauth" | "apple-otpauth" => {}
            "motp" => return Err(AccountError::UnsupportedKind),
            _ => return Err(for_other_app(text).unwrap_or(AccountError::NotAUri)),
        }
        let (path, query) = query::split_off(rest);
        let (kind, label) = path.split_once('/').unwrap_or((path, ""));
        let label = query::decode(label);
        Ok(Self {
            kind: kind.to_ascii_lowercase(),
            parameters: query::parameters(query, label.trim()),
            label,
            has_guessed_names: !query::is_utf8(rest),
        })
    }

    /// The first value of a parameter, whose name is given in lower case.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.values(name).next()
    }

    pub(crate) fn account(&self) -> Result<Account, AccountError> {
        let details = self.details();
        let (params, secret) = self.key()?;
        let account = Account { details, params, secret };
        account.validate()?;
        Ok(account)
    }

    /// What decides the codes, not yet validated.
    pub(crate) fn key(&self) -> Result<(Params, Secret), AccountError> {
        if self.is_garbled() {
            return Err(AccountError::GarbledParameters);
        }
        let params = self.params()?;
        self.setting("secret")?.ok_or(AccountError::MissingSecret)?;
        let mut secrets = self.named("secret").filter(|secret| is_given(secret.value.expose()));
        Ok((params, secret(secrets.next().ok_or(AccountError::MissingSecret)?)?))
    }

    /// Read as it stands, such a URI would lose a setting, or get two more letters in its secret.
    fn is_garbled(&self) -> bool {
        // Mail in quoted-printable has `=3D` for every `=`.
        let is_from_mail = self.parameters.len() > 1
            && self.parameters.iter().all(|each| each.written.expose().starts_with("3D"))
            && !self.label.starts_with("3D");
        is_from_mail || self.named("issuer").any(|it| query::holds_parameter(it.written.expose()))
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| parameter.name == name)
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.named(name).map(|parameter| parameter.value.expose().trim())
    }

    /// A parameter that decides the codes, so that a contradiction cannot be guessed away.
    fn setting(&self, name: &str) -> Result<Option<&str>, AccountError> {
        let mut values = self.values(name).filter(|value| is_given(value));
        let first = values.next();
        if values.any(|other| first.is_some_and(|first| !first.eq_ignore_ascii_case(other))) {
            return Err(AccountError::ConflictingParameters);
        }
        Ok(first)
    }

    fn parsed<T: FromStr>(
        &self,
        name: &str,
        default: T,
        error: AccountError,
    ) -> Result<T, AccountError> {
        self.setting(name)?.map_or(Ok(default), |value| value.parse().map_err(|_| error))
    }

    pub(crate) fn details(&self) -> Details {
        let issuer = self.get("issuer").unwrap_or_default();
        let label = self.label.trim();
        // Taking the issuer off first keeps a colon inside it.
        if let Some(name) = label.strip_prefix(issuer).and_then(|rest| rest.strip_prefix(':')) {
            return Details::named(issuer, name);
        }
        let (prefix, name) = label.split_once(':').unwrap_or(("", label));
        Details::named(if issuer.is_empty() { prefix } else { issuer }, name)
    }

    fn params(&self) -> Result<Params, AccountError> {
        let kind = match self.kind.as_str() {
            "steam" => return Ok(Params::STEAM),
            "totp" if self.is_steam()? => return Ok(Params::STEAM),
            // Yandex mixes a PIN into the key.
            "totp" if self.get("pin").is_some_and(|pin| !pin.is_empty()) => {
                return Err(AccountError::UnsupportedKind);
            }
            "totp" => Kind::Totp {
                period: self.parsed("period", Params::DEFAULT_PERIOD, AccountError::BadPeriod)?,
            },
            "hotp" => Kind::Hotp { counter: self.parsed("counter", 0, AccountError::BadCounter)? },
            _ => return Err(AccountError::UnsupportedKind),
        };
        Ok(Params {
            kind,
            algorithm: self.parsed(
                "algorithm",
                Algorithm::default(),
                AccountError::UnsupportedAlgorithm,
            )?,
            digits: self.parsed("digits", Params::DEFAULT_DIGITS, AccountError::BadDigits)?,
        })
    }

    /// KeePassXC, Stratum, WinAuth and Ente each mark Steam in a `totp` URI in a way of their
    /// own. Valve gives nothing but the issuer.
    fn is_steam(&self) -> Result<bool, AccountError> {
        let has = |name| self.get(name).is_some();
        match self.setting("encoder")?.map(str::to_ascii_lowercase).as_deref() {
            Some("steam") => return Ok(true),
            Some("decimal") => return Ok(false),
            None | Some("default") => {}
            Some(_) => return Err(AccountError::UnsupportedKind),
        }
        // A remark after Valve's URI lands in its issuer.
        let has_remark = self.label.starts_with("Steam:")
            && self.named("issuer").any(|issuer| issuer.written.expose().starts_with("Steam "));
        let is_named = has_remark || self.details().is_named_steam();
        Ok(has("steam")
            || has("deviceid") && has("data")
            || is_named
                && (has("codedisplay") || matches!(self.setting("digits")?, None | Some("5"))))
    }
}

fn is_given(value: &str) -> bool {
    !matches!(value.trim(), "" | "null")
}

/// An encoded space was put there with the secret. A raw one may be where the URI ended.
fn secret(parameter: &Parameter) -> Result<Secret, AccountError> {
    let written = parameter.written.expose().trim();
    let mut gaps =
        written.split(|letter: char| !letter.is_whitespace()).filter(|gap| !gap.is_empty());
    let first_gap = gaps.next();
    let dashed = SecretText::from(query::decode(&written.replace("%20", "+").replace('+', "-")));
    let is_alone = typed::is_one_secret(dashed.expose()) && gaps.all(|gap| Some(gap) == first_gap);
    if is_alone {
        Secret::from_base32(parameter.value.expose().trim())
    } else {
        Err(AccountError::StrayText)
    }
}
