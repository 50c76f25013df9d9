//! Where the URIs on a line of text start and end.

use zeroize::Zeroizing;

use super::google;
use crate::{
    files::fields,
    typed::{WHOLE_SECRET_CHARS, has_both_cases},
    uri::query::{self, Parameter},
};

const SCHEMES: [&str; 3] = ["apple-otpauth://", "otpauth://", google::SCHEME];
const BRACKETS: [(char, char); 7] =
    [('"', '"'), ('\'', '\''), ('`', '`'), ('<', '>'), ('(', ')'), ('“', '”'), ('‘', '’')];
/// `zbarimg` puts this before each code.
const SCANNER_PREFIX: &str = "QR-Code:";

/// A URI without the text around it.
pub(super) struct Found<'a> {
    pub(super) uri: &'a str,
    /// Its opening quote or bracket is never closed.
    pub(super) is_cut: bool,
}

pub(super) fn is_uri(text: &str) -> bool {
    SCHEMES.iter().any(|scheme| fields::after(scheme, text).is_some())
}

pub(super) fn is_comment(line: &str) -> bool {
    ["#", "//", "```"].iter().any(|mark| trimmed(line).starts_with(mark))
}

/// Joining files leaves byte-order marks at the starts of lines.
pub(super) fn trimmed(line: &str) -> &str {
    line.trim_start_matches('\u{feff}').trim()
}

/// The offset of the first URI.
pub(super) fn start(text: &str) -> Option<usize> {
    text.match_indices("://").find_map(|(at, mark)| {
        let end = at + mark.len();
        SCHEMES.iter().find_map(|scheme| {
            let start = end.checked_sub(scheme.len())?;
            text.get(start..end)?.eq_ignore_ascii_case(scheme).then_some(start)
        })
    })
}

/// Whether the line has a URI with at most a caption before it. After more than that, it is a
/// field of some record, and may as well be an old key in a note.
pub(super) fn is_listed(line: &str) -> bool {
    start(line).is_some_and(|start| {
        let caption = line[..start].trim_end_matches(BRACKETS.map(|(opening, _)| opening));
        !caption.trim().contains(['"', ',', ';', '|', '<', '{', '\t'])
    })
}

/// Plain backups have no final line end, so joining two leaves two URIs on one line.
pub(super) fn uris(mut line: &str) -> impl Iterator<Item = Found<'_>> {
    std::iter::from_fn(move || {
        let (before, rest) = line.split_at(start(line)?);
        let query = rest.find('=').unwrap_or(rest.len());
        let Some(next) = start(&rest[query..]).map(|at| query + at) else {
            line = "";
            return Some(enclosed(before, rest));
        };
        let own = rest[..next].trim_end_matches(SCANNER_PREFIX);
        let own = own.strip_suffix(BRACKETS.map(|(opening, _)| opening)).unwrap_or(own);
        line = &rest[own.len()..];
        Some(enclosed(before, own.trim_end_matches([',', ';', ' ', '\t', '\u{feff}'])))
    })
}

fn enclosed<'a>(before: &str, text: &'a str) -> Found<'a> {
    let Some((_, closing)) = BRACKETS.iter().find(|(opening, _)| before.ends_with(*opening)) else {
        return Found { uri: first_cell(text), is_cut: false };
    };
    // A name may have an apostrophe or brackets of its own.
    let in_query = |(at, _): &(usize, &str)| text[..*at].contains('=');
    let mut ends = text.match_indices(*closing);
    let end = if *closing == '"' { ends.find(in_query) } else { ends.next_back().filter(in_query) };
    Found { uri: end.map_or(text, |(at, _)| &text[..at]), is_cut: end.is_none() }
}

/// Drops the cells after a URI, unless they may be a part of it.
fn first_cell(text: &str) -> &str {
    let (path, query) = query::split_off(text);
    let tab = query.find('\t').unwrap_or(query.len());
    let last = query[..tab].rfind('&').map_or(0, |at| at + 1);
    let (name, value) = query[last..tab].split_once('=').unwrap_or_default();
    let comma = value.split_once([',', ';']).filter(|(own, others)| match name {
        "secret" => !others.starts_with(' '),
        // `Oriole, Inc.` and `Oriole,Inc` are whole issuers, unless the label shows otherwise.
        "issuer" if others.starts_with(' ') || path.contains([',', ';']) => false,
        "issuer" => path.contains(&format!("/{own}:")) || others.contains([',', ';']),
        _ => false,
    });
    let end = comma.map_or(tab, |(_, others)| tab - others.len() - 1);
    let (uri, rest) = text.split_at(text.len() - query.len() + end);
    if goes_on(uri, rest.get(1..).into_iter()) { text } else { uri }
}

/// Whether what `follows` may be the rest of a URI, as when an editor or a mail program has
/// wrapped it. Joining the two would be as much of a guess as leaving them apart.
pub(super) fn goes_on<'a>(uri: &str, follows: impl Iterator<Item = &'a str> + Clone) -> bool {
    let follows = follows.map(|line| trimmed(line).trim_start_matches(['>', ' ']));
    // What stands before the next URI may be its caption, or the end of this one.
    let follows = follows.take_while(|line| !is_comment(line)).scan(false, |has_ended, line| {
        let next_uri = start(line);
        let is_past = std::mem::replace(has_ended, next_uri.is_some());
        let text = line[..next_uri.unwrap_or(line.len())].trim_end_matches(SCANNER_PREFIX);
        (!is_past).then_some((text.trim_end(), next_uri.is_some()))
    });
    let after_blank = follows.clone().next().is_some_and(|(line, _)| line.is_empty());
    let Some((next, is_caption)) = follows.clone().find(|(line, _)| !line.is_empty()) else {
        return false;
    };
    let uri = uri.trim_end();
    let last = uri.rsplit(['&', '?']).next().unwrap_or_default();
    let parameter = Parameter::new(last);
    let group = next.trim_start_matches("%20").trim_start_matches(['+', '-']);
    let word = group.split(|end: char| !end.is_alphanumeric()).next().unwrap_or_default();

    // A name may be cut in two, so the lines are searched as one.
    let mut rest = Zeroizing::new(String::from(if last.contains('=') { "" } else { last }));
    rest.extend(follows.map(|(line, _)| line));
    let completes_name = |piece: &str| Parameter::new(piece).is_known() && !piece.contains(' ');
    if query::holds_parameter(&rest) || rest.split('&').skip(1).any(completes_name) {
        return true;
    }
    let value = parameter.value.expose();
    match parameter.name.as_str() {
        _ if !last.contains('=') => !parameter.is_known() && completes_name(&rest),
        _ if word.is_empty() || group[word.len()..].starts_with([':', '@']) => false,
        "secret" => {
            let is_heading =
                (after_blank || is_caption) && value.len() >= WHOLE_SECRET_CHARS && word.len() < 8;
            let changes_case =
                !has_both_cases(value.chars()) && has_both_cases(value.chars().chain(word.chars()));
            let is_base32 = word.bytes().all(|byte| matches!(byte | 32, b'a'..=b'z' | b'2'..=b'7'));
            // One `=` may be how mail marks a wrapped line.
            is_base32 && !is_heading && !changes_case && !value.ends_with("==")
        }
        "issuer" => [value, &rest].concat().eq_ignore_ascii_case("steam"),
        "algorithm" | "encoder" => value.is_empty(),
        _ if is_caption && !value.is_empty() => false,
        "digits" => matches!(value, "" | "1") && next.parse::<u8>().is_ok(),
        // The next entry's number is no part of a usual period.
        "period" if matches!(value, "30" | "60") => next.bytes().all(|digit| digit == b'0'),
        "period" | "counter" => next.parse::<u64>().is_ok(),
        _ => false,
    }
}
