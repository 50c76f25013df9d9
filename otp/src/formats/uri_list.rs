//! Lists of otpauth URIs and transfer codes: plain Flauth, plain Ente, and many others.

use std::str::Lines;

use super::{
    Body, Format, Input, google,
    uri_line::{self, Found, is_uri},
};
use crate::{
    AccountError, Details,
    files::{Contents, FileError, Json, Place, Reason, Warning, fields, json, table},
    uri::Uri,
};

pub(crate) const FORMAT: Format = Format { name: "URI list", recognises, read };

/// How many lines a wrapped URI may go on for.
pub(super) const MAX_WRAPPED_LINES: usize = 64;

/// In a document or a table, the URIs that start a line are a chance selection, or notes.
fn recognises(input: &Input) -> bool {
    if input.json.is_array() {
        let is_record = |item: Json| item.as_str().is_none() && !item.is_null();
        return input.json.items().any(|item| item.as_str().is_some_and(is_uri))
            && !input.json.items().any(is_record);
    }
    let lines = || input.text.lines().filter(|line| !uri_line::is_comment(line));
    let is_in_later_column = |line: &str| {
        uri_line::start(line).is_some_and(|at| line[..at].contains([',', ';', '\t', '|']))
    };
    let is_table = || {
        table::has_uri_in_a_note(input.text)
            || table::first_column(input.text).is_some_and(|first| {
                !["uri", "url", "otp", "otpauth", "totp"].contains(&first.as_str())
                    || lines().any(is_in_later_column)
            })
    };
    !input.is_json && !input.is_markup() && lines().any(uri_line::is_listed) && !is_table()
}

fn read(input: &Input) -> Result<Body, FileError> {
    if !input.json.is_array() {
        return contents(input.text).map(Body::Plain);
    }
    let mut contents = Contents::default();
    for (place, item) in input.json.entries("list")? {
        add_line(&mut contents, place, &item.to_text(), "".lines())?;
    }
    Ok(Body::Plain(contents))
}

pub(super) fn contents(text: &str) -> Result<Contents, FileError> {
    let mut contents = Contents::default();
    add_lines(&mut contents, text, Place::line)?;
    Ok(contents)
}

/// `place` is given each line's number.
pub(super) fn add_lines(
    contents: &mut Contents,
    text: &str,
    place: impl Fn(usize) -> Place,
) -> Result<(), FileError> {
    let (mut lines, mut number) = (text.lines(), 0);
    while let Some(line) = lines.next() {
        number += 1;
        add_line(contents, place(number), line, lines.clone())?;
    }
    Ok(())
}

pub(super) fn add_line(
    contents: &mut Contents,
    place: Place,
    line: &str,
    below: Lines,
) -> Result<(), FileError> {
    let line = uri_line::trimmed(line);
    if line.trim_matches(['"', ',', ';', '\t']).is_empty() || uri_line::is_comment(line) {
        return Ok(());
    } else if !uri_line::is_listed(line) {
        let no_uri = || Uri::split(line).err().unwrap_or(AccountError::NotAUri).into();
        return contents
            .skip(place, uri_line::start(line).map_or_else(no_uri, |_| Reason::InARecord));
    }
    for Found { uri, is_cut } in uri_line::uris(line) {
        let is_wrapped =
            line.ends_with(uri) && uri_line::goes_on(uri, below.clone().take(MAX_WRAPPED_LINES));
        add_uri(contents, place, uri, is_cut || is_wrapped)?;
    }
    Ok(())
}

fn add_uri(
    contents: &mut Contents,
    place: Place,
    text: &str,
    is_broken: bool,
) -> Result<(), FileError> {
    if let Some(transfer) = fields::after(google::SCHEME, text) {
        return google::add(contents, place, transfer);
    }
    let uri = Uri::split(text);
    let (mut details, key) = fields::from_uri(&uri);
    if let Ok(uri) = &uri {
        if apply_ente_display(uri, &mut details) == Kept::InTrash {
            contents.trashed += 1;
            return Ok(());
        }
        contents.warnings.extend(uri.has_guessed_names.then_some(Warning::UnsureName(place)));
    }
    contents.add(place, details, if is_broken { Err(Reason::BrokenUri) } else { key })
}

#[derive(PartialEq)]
enum Kept {
    InUse,
    InTrash,
}

/// Takes the tags, the note and the pin from the `codeDisplay` that Ente adds to a URI.
fn apply_ente_display(uri: &Uri, details: &mut Details) -> Kept {
    let display = uri.get("codedisplay").and_then(json::find).map(json::parse);
    let Some(Ok(display)) = &display else { return Kept::InUse };
    let display = Json::from(display);
    details.groups = display.texts("tags");
    details.note = display.text("note").into_owned();
    details.favourite = display.flag("pinned");
    if display.flag("trashed") { Kept::InTrash } else { Kept::InUse }
}
