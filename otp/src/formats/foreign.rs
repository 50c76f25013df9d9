//! Files that people try by mistake. Without this, they would pass for encrypted andOTP.

use crate::import::FileError;

const OTHER_PICTURE: &str = "only PNG and JPEG pictures can be read; convert it to one of them";
const ARCHIVE: &str = "this is an archive or a spreadsheet; unpack it, or save it as CSV";

/// The offset of a mark, the mark, and what to do.
const MARKS: &[(usize, &[u8], &str)] = &[
    (0, b"\x03\xd9\xa2\x9a", "this is a KeePass database; export it as CSV or XML from KeePassXC"),
    (0, b"PK\x03\x04", ARCHIVE),
    (0, b"\x1f\x8b\x08", ARCHIVE),
    (0, b"7z\xbc\xaf", ARCHIVE),
    (0, b"%PDF-", "this is a PDF; take a screenshot of its QR code"),
    (0, b"SQLite format 3\0", "this is an app's own database; use the app's export instead"),
    (0, b"\xac\xed\0\x05", "this is a backup of the original FreeOTP; only FreeOTP+ can be read"),
    (0, b"-----BEGIN PGP MESSAGE", "this is an OpenPGP message; pipe it through `gpg --decrypt`"),
    (0, b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
    (0, b"{\\rtf", "this is rich text; save it as plain text"),
    (0, b"GIF87a", OTHER_PICTURE),
    (0, b"GIF89a", OTHER_PICTURE),
    (0, b"II*\0", OTHER_PICTURE),
    (0, b"MM\0*", OTHER_PICTURE),
    (4, b"ftyp", OTHER_PICTURE),
    (8, b"WEBP", OTHER_PICTURE),
];

pub(crate) fn refuse(bytes: &[u8]) -> Result<(), FileError> {
    let is_at =
        |offset, mark| bytes.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    if is_at(0, b"BM") && is_at(6, &[0; 4]) {
        return Err(FileError::Unsupported(OTHER_PICTURE));
    }
    match MARKS.iter().find(|(offset, mark, _)| is_at(*offset, mark)) {
        Some((.., advice)) => Err(FileError::Unsupported(advice)),
        None => Ok(()),
    }
}
