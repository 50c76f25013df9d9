//! Backups that are web pages, such as Aegis's and Stratum's: their URIs and their QR pictures.

use std::collections::HashSet;

use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::{Body, Format, Input, uri_line, uri_list};
use crate::{
    AccountError, MAX_ACCOUNTS, SecretText,
    files::{
        Contents, FileError, Limit, Place, Reason, Warning, fields,
        html::{self, LINE_ENDS, Piece},
        qr::{self, picture},
        signature::is_picture,
    },
    uri::Uri,
};

pub(super) const FORMAT: Format = Format { name: "HTML backup", recognises, read };

const PICTURE: &str = "data:image/";
/// What a part that was copied out of a page starts with.
const FRAGMENTS: [&str; 16] = [
    "a", "article", "b", "code", "div", "h1", "h2", "h3", "li", "meta", "ol", "p", "pre",
    "section", "span", "ul",
];
const NOTHING: FileError = FileError::Unsupported(
    "this web page holds no otpauth:// URI and no QR code of one; if it shows a code, take a \
     screenshot of that",
);

fn recognises(input: &Input) -> bool {
    let starts = |tag: &str| {
        ["html", "!doctype html", "body", "table"]
            .iter()
            .any(|name| fields::after(name, &tag[..tag.floor_char_boundary(16)]).is_some())
    };
    let mut tags = input.text.split('<').skip(1);
    let first = tags.clone().next().and_then(|tag| tag.split([' ', '\t', '\n', '>']).next());
    let is_fragment =
        first.is_some_and(|name| FRAGMENTS.iter().any(|it| name.eq_ignore_ascii_case(it)));
    input.is_markup() && (is_fragment || tags.any(starts))
}

enum Part {
    Text(Piece),
    Picture { line: usize, file: Zeroizing<Vec<u8>> },
}

fn read(input: &Input) -> Result<Body, FileError> {
    let parts = parts(input.text)?;
    picture::check_together(parts.iter().filter_map(|part| match part {
        Part::Picture { file, .. } => Some(file.as_slice()),
        Part::Text(_) => None,
    }))?;
    let mut page = Page::default();
    for part in parts {
        match part {
            Part::Text(piece) => page.add_text(&piece)?,
            Part::Picture { line, file } => page.add_picture(line, &file)?,
        }
    }
    let Contents { entries, skipped, trashed, .. } = &page.contents;
    if entries.len() + skipped.len() + trashed == 0 {
        return Err(NOTHING);
    }
    Ok(Body::Plain(page.contents))
}

fn parts(page: &str) -> Result<Vec<Part>, FileError> {
    let mut parts = Vec::new();
    html::pieces(page, |piece| {
        let text = piece.text.expose();
        if let Some(picture) = fields::after(PICTURE, text) {
            let (kind, data) = picture.split_once(',').unwrap_or((picture, ""));
            let file = Zeroizing::new(fields::base64(data).unwrap_or_default());
            // Other kinds are icons and logos.
            if is_picture(&file) || kind.starts_with("png") {
                parts.push(Part::Picture { line: piece.line, file });
            }
        } else if is_account(text) || text.split(LINE_ENDS).any(is_account) {
            parts.push(Part::Text(piece));
        }
        if parts.len() > 3 * MAX_ACCOUNTS { Err(FileError::Beyond(Limit::Entries)) } else { Ok(()) }
    })?;
    Ok(parts)
}

/// Whether the text has a URI, or one of an account that cannot be used. The bare scheme is prose.
fn is_account(text: &str) -> bool {
    text.contains('=')
        && (uri_line::start(text).is_some()
            || Uri::split(text).err() == Some(AccountError::UnsupportedKind))
}

fn hash(text: &str) -> [u8; 32] {
    Sha256::digest(text.trim()).into()
}

#[derive(Default)]
struct Page {
    contents: Contents,
    /// A page may show a URI, link to it and draw it. These are the hashes of those so far.
    seen: HashSet<[u8; 32]>,
}

impl Page {
    fn is_new(&mut self, text: &str) -> bool {
        self.seen.insert(hash(text))
    }

    fn add_text(&mut self, piece: &Piece) -> Result<(), FileError> {
        let text = piece.text.expose();
        // In a table, a URI after other words may be an old key in a note.
        let is_note = piece.is_in_cell && !uri_line::is_uri(text);
        let broken = SecretText::from(text.replace(LINE_ENDS, "\n"));
        let (mut lines, mut ends) = (broken.expose().lines(), text.matches(LINE_ENDS));
        let mut number = piece.line;
        while let Some(line) = lines.next() {
            let (place, start) = (Place::line(number), uri_line::start(line));
            number += usize::from(ends.next() == Some("\n"));
            let caption = line[..start.unwrap_or(0)].trim();
            let is_listed = !is_note && (caption.is_empty() || caption.ends_with(':'));
            if start.is_some() && (piece.is_cut || !is_listed) {
                let reason = if piece.is_cut { Reason::BrokenUri } else { Reason::InARecord };
                for _ in uri_line::uris(line).filter(|it| !self.seen.contains(&hash(it.uri))) {
                    self.contents.skip(place, reason)?;
                }
            } else if start.is_some() || is_account(line) {
                // URIs that are wrapped may differ only in their later lines.
                let below = lines.clone().take(uri_list::MAX_WRAPPED_LINES);
                if uri_line::goes_on(line, below) || self.is_new(&line[start.unwrap_or(0)..]) {
                    uri_list::add_line(&mut self.contents, place, line, lines.clone())?;
                }
            }
        }
        Ok(())
    }

    fn add_picture(&mut self, line: usize, file: &[u8]) -> Result<(), FileError> {
        let scan = match qr::scan(file) {
            Err(FileError::Damaged(_)) => {
                return self.contents.skip(Place::line(line), Reason::DamagedPicture);
            }
            other => other?,
        };
        if scan.has_unread && !self.contents.warnings.contains(&Warning::UnreadCode) {
            self.contents.warnings.push(Warning::UnreadCode);
        }
        for text in scan.texts.iter().filter(|text| is_account(text.expose())) {
            if self.is_new(text.expose()) {
                uri_list::add_lines(&mut self.contents, text.expose(), |_| Place::line(line))?;
            }
        }
        Ok(())
    }
}
