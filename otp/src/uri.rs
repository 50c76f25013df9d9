//! otpauth URIs, read as services really write them.
//!
//! A general URL parser will not do: labels hold raw spaces, `?` and `#`.

use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::{Account, AccountError, Algorithm, Details, Kind, Params, Secret, SecretText};

const PARAMETERS: [&str; 6] = ["secret", "issuer", "algorithm", "digits", "period", "counter"];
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
    if params.digits != Params::DEFAULT_DIGITS {
        query += &format!("&digits={}", params.digits);
    }
    if params.kind != Kind::Steam && params.digits == 5 && issuer.eq_ignore_ascii_case("steam") {
        // Otherwise it would be read back as Steam, and give other codes.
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

/// A URI cut into its decoded parts.
pub(crate) struct Uri {
    kind: String,
    label: String,
    parameters: Vec<(String, SecretText)>,
}

impl Uri {
    pub(crate) fn split(text: &str) -> Result<Self, AccountError> {
        let text = text.trim_start_matches('\u{feff}').trim();
        let (scheme, rest) = text.split_once("://").ok_or(AccountError::NotAUri)?;
        match scheme.to_ascii_lowercase().as_str() {
            "otpauth" | "apple-otpauth" => {}
            "motp" => return Err(AccountError::UnsupportedKind),
            _ => return Err(AccountError::NotAUri),
        }
        let (path, query) = split_at_query(rest);
        let (kind, label) = path.split_once('/').unwrap_or((path, ""));
        Ok(Self {
            kind: kind.to_ascii_lowercase(),
            label: decode(label),
            parameters: query.split('&').map(parameter).collect(),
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
        let params = self.params(&self.details().issuer)?;
        let secret = self.setting("secret")?.ok_or(AccountError::MissingSecret)?;
        Ok((params, Secret::from_base32(secret)?))
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.parameters.iter().filter(move |(key, _)| key == name).map(|(_, v)| v.expose().trim())
    }

    /// A parameter that decides the codes, so that a contradiction cannot be guessed away.
    fn setting(&self, name: &str) -> Result<Option<&str>, AccountError> {
        let mut values = self.values(name).filter(|value| !matches!(*value, "" | "null"));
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

    fn params(&self, issuer: &str) -> Result<Params, AccountError> {
        let kind = match self.kind.as_str() {
            "steam" => return Ok(Params::STEAM),
            "totp" if self.is_steam(issuer) => return Ok(Params::STEAM),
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

    /// KeePassXC, Stratum and Ente each mark Steam in a `totp` URI in a way of their own.
    fn is_steam(&self, issuer: &str) -> bool {
        if let Some(encoder) = self.get("encoder").filter(|encoder| !encoder.is_empty()) {
            return encoder.eq_ignore_ascii_case("steam");
        }
        self.get("steam").is_some()
            || issuer.eq_ignore_ascii_case("steam")
                && (self.get("digits") == Some("5") || self.get("codedisplay").is_some())
    }
}

/// Finds the `?` that starts the query, as the label may hold others.
fn split_at_query(text: &str) -> (&str, &str) {
    let cuts = || text.match_indices('?').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let starts_with_known_name = |query: &str| {
        let name = query.split(['=', '&', '?']).next().unwrap_or_default();
        PARAMETERS.iter().any(|known| known.eq_ignore_ascii_case(name))
    };
    let starts_with_any_name =
        |query: &str| query.find(['=', '?']).is_some_and(|end| query[end..].starts_with('='));
    cuts()
        .find(|(_, query)| starts_with_any_name(query) && starts_with_known_name(query))
        .or_else(|| cuts().find(|(_, query)| starts_with_any_name(query)))
        .unwrap_or((text, ""))
}

/// One `name=value` of a query, decoded, with the name in lower case.
pub(crate) fn parameter(pair: &str) -> (String, SecretText) {
    let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
    // Some pages put `&amp;` into the QR code.
    let name = decode(name).to_ascii_lowercase();
    let name = name.trim_start_matches("amp;").trim_start_matches("#38;").trim();
    let value = SecretText::from(value.replace('+', " "));
    (name.to_owned(), decode(value.expose()).into())
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
