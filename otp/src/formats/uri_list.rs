//! Lists of otpauth URIs and transfer codes: plain Flauth, plain Ente, and many others.

use super::{ente, google};
use crate::{
    import::{Body, Contents, FileError, Format, Input, Place, fields},
    uri::Uri,
};

pub(crate) const FORMAT: Format = Format { name: "URI list", recognises, read };

const SCHEMES: [&str; 3] = ["otpauth://", google::SCHEME, "apple-otpauth://"];

fn recognises(input: &Input) -> bool {
    input.json.items().any(|item| item.as_str().is_some_and(is_uri))
        || input.text.lines().map(bare).any(is_uri)
}

fn read(input: &Input) -> Result<Body, FileError> {
    if !input.json.is_array() {
        return contents(input.text).map(Body::Plain);
    }
    let mut contents = Contents::default();
    for (place, item) in input.json.entries("list")? {
        add_line(&mut contents, place, &item.to_text())?;
    }
    Ok(Body::Plain(contents))
}

pub(super) fn contents(text: &str) -> Result<Contents, FileError> {
    let mut contents = Contents::default();
    for (number, line) in (1..).zip(text.lines()) {
        add_line(&mut contents, Place::line(number), line)?;
    }
    Ok(contents)
}

pub(super) fn is_uri(text: &str) -> bool {
    SCHEMES.iter().any(|scheme| fields::after(scheme, text).is_some())
}

pub(super) fn add_line(contents: &mut Contents, place: Place, line: &str) -> Result<(), FileError> {
    let mut rest = bare(line);
    if ["#", "//", "```"].iter().any(|comment| rest.starts_with(comment)) {
        return Ok(());
    }
    while !rest.is_empty() {
        let (first, others) = split_first(rest);
        add_uri(contents, place, first)?;
        rest = others;
    }
    Ok(())
}

fn add_uri(contents: &mut Contents, place: Place, text: &str) -> Result<(), FileError> {
    if let Some(transfer) = fields::after(google::SCHEME, text) {
        return google::add(contents, place, transfer);
    }
    let uri = Uri::split(text);
    let (mut details, key) = fields::from_uri(&uri);
    if uri.is_ok_and(|uri| ente::apply_display(&uri, &mut details) == ente::Kept::InTrash) {
        contents.trashed += 1;
        return Ok(());
    }
    contents.add(place, details, key)
}

/// A line without the marks and quotes that joining files or a spreadsheet leaves on it.
fn bare(line: &str) -> &str {
    let line = line.trim_start_matches('\u{feff}').trim();
    let unquoted = line.trim_end_matches([',', ';']).strip_prefix('"');
    unquoted.and_then(|line| line.strip_suffix('"')).unwrap_or(line).trim()
}

/// Cuts before a second URI on the line. Plain backups have no final line end, so two of them
/// joined would otherwise hide an account inside the last issuer of the first.
fn split_first(line: &str) -> (&str, &str) {
    let query = line.find('=').unwrap_or(line.len());
    let mut starts = line[query..].match_indices("otpauth").map(|(at, _)| query + at);
    match starts.find(|start| is_uri(&line[*start..])) {
        Some(start) => {
            let first = line[..start].trim_end_matches("apple-");
            (first.trim_end_matches([',', ';', ' ', '\t', '"', '\u{feff}']), &line[start..])
        }
        None => (line, ""),
    }
}
