//! Files that cannot be imported, each with what it is and what to do next.

use super::{Format, Input, uri_line};
use crate::{
    files::{FileError, Table, table, unsupported::*},
    uri,
};

/// For text that no format has recognised.
pub(super) const TEXT: Format = Format {
    name: "foreign",
    recognises: |input| explain(input).is_some(),
    read: |input| Err(explain(input).unwrap_or(FileError::UnknownFormat)),
};

const OTHER_PICTURE: &str =
    "only PNG, JPEG, WebP, GIF and BMP pictures can be read; open it, and take a screenshot";
const KEEPASS_1: &str = "this is a KeePass 1 database; import it into KeePassXC, which saves it \
    as a .kdbx, and import that";
const ARCHIVE: &str = "this is an archive other than ZIP; unpack it (with 7-Zip if it has a \
    password), and import what it holds";
pub(super) const OFFICE: &str = "this is a spreadsheet or a document; save it as CSV or plain text";
const OPENSSL: &str = "this is encrypted with OpenSSL; decrypt it, and import the result";

/// The offset of a mark, the mark, and what to do.
const MARKS: &[(usize, &[u8], &str)] = &[
    (0, b"\x03\xd9\xa2\x9a\x65", KEEPASS_1),
    (0, b"FLAUTHDV", VAULT),
    (0, b"FLAUTHDB", VAULT),
    (0, b"FLAUTHDS", SYNC_FILE),
    (0, b"PWS3", PASSWORD_SAFE),
    (0, b"\xd0\xcf\x11\xe0", OFFICE),
    (0, b"\xfd7zXZ", ARCHIVE),
    (0, b"\x28\xb5\x2f\xfd", ARCHIVE),
    (4, b"1AY&SY", ARCHIVE),
    (0, b"Rar!\x1a", ARCHIVE),
    (257, b"ustar\0", ARCHIVE),
    (257, b"ustar  \0", ARCHIVE),
    (0, b"ANDROID BACKUP\n", "this is a backup of a phone; use the app's export instead"),
    (0, b"bplist00", "this is an Apple app's own file; use the app's text export instead"),
    (0, b"age-encryption.org/", AGE),
    (0, b"-----BEGIN AGE ENCRYPTED", AGE),
    (0, b"Salted__", OPENSSL),
    (0, b"U2FsdGVkX1", OPENSSL),
    (0, b"\x1f\x8b\x08", ARCHIVE),
    (0, b"7z\xbc\xaf", ARCHIVE),
    (0, b"%PDF-", PDF),
    (0, b"SQLite format 3\0", "this is an app's own database; use the app's export instead"),
    (0, b"-----BEGIN PGP MESSAGE", OPENPGP),
    (0, b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
    (0, b"{\\rtf", "this is rich text; save it as plain text"),
    (0, b"II*\0", OTHER_PICTURE),
    (0, b"MM\0*", OTHER_PICTURE),
    (4, b"ftyphe", HEIC),
    (4, b"ftypmif1", HEIC),
    (4, b"ftypmsf1", HEIC),
    (4, b"ftyp", OTHER_PICTURE),
    (4, b"JXL \r\n", OTHER_PICTURE),
];

/// Refuses a file by its first bytes. Without this, it would pass for encrypted andOTP.
pub(crate) fn refuse(bytes: &[u8]) -> Result<(), FileError> {
    let is_at =
        |offset, mark| bytes.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    if is_openpgp(bytes) {
        return Err(FileError::Unsupported(OPENPGP));
    }
    match MARKS.iter().find(|(offset, mark, _)| is_at(*offset, mark)) {
        Some((.., advice)) => Err(FileError::Unsupported(advice)),
        None => Ok(()),
    }
}

/// A message starts with a packet that holds its key, for a password or for a recipient
/// (RFC 9580, 5.1 and 5.3). Old andOTP files start with random bytes, so the match is close.
fn is_openpgp(bytes: &[u8]) -> bool {
    let body = match bytes {
        [0x8c | 0xc3, 4..=80, body @ ..] => {
            return matches!(
                body,
                [4, 1..=13, 0..=4, ..] | [5, 7..=13, 1..=3, ..] | [6, _, 7..=13, 1..=3, ..]
            );
        }
        [0x84, _, body @ ..] | [0x85, 0..=8, _, body @ ..] => body,
        [0xc1, 0..192, body @ ..] | [0xc1, 192..=200, _, body @ ..] => body,
        _ => return false,
    };
    matches!(
        body,
        [3, _, _, _, _, _, _, _, _, 1 | 2 | 16 | 18 | 25 | 26, ..]
            | [6, 21, 4, ..]
            | [6, 33, 6, ..]
    )
}

fn explain(input: &Input) -> Option<FileError> {
    let text = input.text;
    if input.is_json {
        // Broken JSON has an error of its own.
        return (!input.json.is_null()).then_some(FileError::Unsupported(OTHER_JSON));
    } else if input.is_markup() {
        return Some(if text.contains("<svg") {
            FileError::Unsupported(SVG)
        } else {
            FileError::OtherExport("an unknown kind of XML")
        });
    }
    let has_uri =
        text.lines().any(|line| !uri_line::is_comment(line) && uri_line::start(line).is_some());
    let has_column = |name: &&str| Table::find(text, &[name]).is_some();
    if table::first_column(text).is_some() {
        let has_keys =
            ["otpauth", "otpurl", "otpsecret", "totp", "otp", "secret"].iter().any(has_column);
        Some(if has_keys || has_uri {
            FileError::OtherExport("a table from an app that is not known")
        } else {
            FileError::Unsupported(TABLE_WITHOUT_CODES)
        })
    } else if has_uri {
        Some(FileError::OtherExport("a table or a document with URIs among its fields"))
    } else {
        text.lines().take(100).find_map(uri::for_other_app).map(FileError::NoAccount)
    }
}
