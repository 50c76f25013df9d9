//! The part of a URI after the `?`.

use encoding_rs::WINDOWS_1252;
use percent_encoding::percent_decode_str;
use zeroize::Zeroizing;

use crate::SecretText;

/// The parameters that make up an account.
const KNOWN: [&str; 8] =
    ["secret", "issuer", "algorithm", "digits", "period", "counter", "encoder", "steam"];

/// One `name=value`.
pub(crate) struct Parameter {
    /// In lower case.
    pub(crate) name: String,
    pub(crate) value: SecretText,
    /// The value before decoding.
    pub(crate) written: SecretText,
}

impl Parameter {
    pub(crate) fn new(pair: &str) -> Self {
        let (name, written) = pair.split_once('=').unwrap_or((pair, ""));
        let name = decode(unescaped(name)).to_ascii_lowercase();
        let spaced = SecretText::from(written.replace('+', " "));
        Self {
            name: name.split_whitespace().next().unwrap_or_default().to_owned(),
            value: decode(spaced.expose()).into(),
            written: written.into(),
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        is_known(&self.name)
    }
}

fn is_known(name: &str) -> bool {
    KNOWN.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether a text holds `digits=` or the like.
pub(crate) fn holds_parameter(text: &str) -> bool {
    let text = Zeroizing::new(text.to_ascii_lowercase());
    text.match_indices('=').any(|(at, _)| KNOWN.iter().any(|name| text[..at].ends_with(name)))
}

/// Finds the `?` that starts the query, as the label may hold others.
pub(crate) fn split_off(text: &str) -> (&str, &str) {
    let cuts = || text.match_indices('?').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let starts_with_known_name = |query: &str| query.split('=').next().is_some_and(is_known);
    let starts_with_any_name =
        |query: &str| query.find(['=', '?']).is_some_and(|end| query[end..].starts_with('='));
    cuts()
        .find(|(_, query)| starts_with_any_name(query) && starts_with_known_name(query))
        .or_else(|| cuts().find(|(_, query)| starts_with_any_name(query)))
        .unwrap_or((text, ""))
}

/// Reads a query. The decoded `label` shows where an issuer with a raw `&` or `+` ends.
pub(super) fn parameters(query: &str, label: &str) -> Vec<Parameter> {
    let pieces: Vec<_> = query.split('&').collect();
    let (mut parameters, mut rest) = (Vec::new(), pieces.as_slice());
    while let [piece, following @ ..] = rest {
        let mut parameter = Parameter::new(piece);
        rest = following;
        if parameter.name == "issuer" && piece.contains('=') {
            let (issuer, taken) = whole_issuer(parameter.written.expose(), following, label);
            parameter.value = issuer.into();
            rest = &following[taken..];
        }
        parameters.push(parameter);
    }
    parameters
}

/// The issuer, and how many of the pieces that follow it are part of it.
fn whole_issuer(start: &str, following: &[&str], label: &str) -> (String, usize) {
    const MAX_AMPERSANDS: usize = 8;
    let loose = following.iter().take(MAX_AMPERSANDS).take_while(|piece| !piece.contains('='));
    let loose: Vec<_> = loose.map(|piece| unescaped(piece)).collect();
    let joined = |taken: usize| {
        let written = [&[start], &loose[..taken]].concat().join("&");
        // Nobody encodes a final space, so this is `C++` or `Disney+`.
        let is_plus = written.ends_with('+') && label.starts_with(&decode(&written));
        (decode(&if is_plus { written } else { written.replace('+', " ") }), taken)
    };
    let is_in_label = |(issuer, _): &(String, usize)| {
        label.strip_prefix(issuer.trim()).is_some_and(|name| name.starts_with(':'))
    };
    let words = loose.iter().take_while(|piece| !piece.is_empty() && !is_known(piece)).count();
    (0..=loose.len()).rev().map(joined).find(is_in_label).unwrap_or_else(|| joined(words))
}

/// What follows a `&`. Some pages put `&amp;` into the QR code.
fn unescaped(piece: &str) -> &str {
    let marks = ["amp;", "AMP;", "amp%3B", "amp%3b", "#38;", "#038;", "#x26;"];
    marks.iter().fold(piece, |piece, mark| piece.trim_start_matches(mark))
}

/// Escapes that are not UTF-8 are taken for Windows-1252, which old servers write.
pub(super) fn decode(text: &str) -> String {
    let bytes = Zeroizing::new(percent_decode_str(text).collect::<Vec<u8>>());
    let mut decoded = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        decoded += chunk.valid();
        decoded += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    decoded
}

pub(super) fn is_utf8(text: &str) -> bool {
    percent_decode_str(text).decode_utf8().is_ok()
}
