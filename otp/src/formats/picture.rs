//! Pictures of QR codes.

use super::{Body, Format, Input, uri_line, uri_list};
use crate::{
    AccountError,
    files::{
        Contents, FileError, Place, Warning,
        qr::{self, picture},
        signature::is_picture,
    },
    uri::Uri,
};

pub(crate) const FORMAT: Format =
    Format { name: "QR picture", recognises: |input| is_picture(input.bytes), read };

fn read(input: &Input) -> Result<Body, FileError> {
    let scan = qr::scan(input.bytes)?;
    if scan.texts.is_empty() {
        return Err(FileError::NoQrCode);
    }
    let mut contents = Contents::default();
    let mut causes = Vec::new();
    for (number, text) in (1..).zip(&scan.texts) {
        let (place, text) = (Place { code: Some(number), ..Place::default() }, text.expose());
        if text.lines().any(uri_line::is_listed) {
            let has_lines = text.lines().nth(1).is_some();
            uri_list::add_lines(&mut contents, text, |line| Place {
                line: has_lines.then_some(line),
                ..place
            })?;
        } else {
            let cause = Uri::split(text).err().unwrap_or(AccountError::NotAUri);
            contents.skip(place, cause.into())?;
            causes.push(cause);
        }
    }
    if causes.len() == scan.texts.len() {
        return Err(match causes.into_iter().find(|cause| *cause != AccountError::NotAUri) {
            Some(cause) => FileError::NoAccount(cause),
            None if scan.has_unread => FileError::NoQrCode,
            None => FileError::ForeignQrCode,
        });
    }
    contents.warnings.extend(scan.has_unread.then_some(Warning::UnreadCode));
    contents.warnings.extend(picture::is_animated(input.bytes).then_some(Warning::Animated));
    Ok(Body::Plain(contents))
}
