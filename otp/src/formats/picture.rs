//! PNG and JPEG pictures of QR codes.

use super::uri_list;
use crate::{
    AccountError,
    import::{Body, Contents, FileError, Format, Input, Place, Warning},
    qr,
};

pub(crate) const FORMAT: Format = Format { name: "QR picture", recognises, read };

fn recognises(input: &Input) -> bool {
    input.bytes.starts_with(b"\x89PNG") || input.bytes.starts_with(b"\xff\xd8\xff")
}

fn read(input: &Input) -> Result<Body, FileError> {
    let scan = qr::scan(input.bytes)?;
    if scan.texts.is_empty() {
        return Err(FileError::NoQrCode);
    }
    let mut contents = Contents::default();
    let mut foreign = 0;
    for (number, text) in (1..).zip(&scan.texts) {
        let place = Place { code: Some(number), ..Place::default() };
        let lines: Vec<_> = text.expose().trim_start_matches('\u{feff}').lines().collect();
        if !lines.iter().copied().any(uri_list::is_uri) {
            foreign += 1;
            contents.skip(place, AccountError::NotAUri.into())?;
            continue;
        }
        for (number, line) in (1..).zip(&lines) {
            let place = Place { line: (lines.len() > 1).then_some(number), ..place };
            uri_list::add_line(&mut contents, place, line)?;
        }
    }
    if foreign == scan.texts.len() {
        return Err(if scan.has_unread { FileError::NoQrCode } else { FileError::ForeignQrCode });
    }
    contents.warnings.extend(scan.has_unread.then_some(Warning::UnreadCode));
    Ok(Body::Plain(contents))
}
