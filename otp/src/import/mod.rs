//! Reading other apps' files. The format is recognised from the content.

mod contents;
mod error;
pub(crate) mod fields;
pub(crate) mod json;
pub(crate) mod table;
mod text;
mod transfer;

pub use contents::{Contents, Entry, Place, Reason, Skipped, Warning};
pub use error::{FileError, Limit};
pub use text::Encoding;
pub use transfer::{MissingParts, Part, missing_parts};

use self::json::Json;
use crate::{SecretText, formats};

/// The largest file, in bytes. Icons and attachments make real ones several megabytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// How deep JSON or XML may nest.
pub(crate) const MAX_DEPTH: usize = 100;

/// A file whose format is known.
#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// The format's name, for people.
    pub format: &'static str,
    /// What it holds.
    pub body: Body,
}

/// The accounts of a file, or the way to them.
#[derive(Debug)]
pub enum Body {
    /// The file is not encrypted.
    Plain(Contents),
    /// The file needs a password. It has passed every check that needs none.
    Encrypted(Encrypted),
}

type Opener = dyn Fn(&str) -> Result<Contents, FileError> + Send + Sync;

/// An encrypted file.
pub struct Encrypted(Box<Opener>);

impl Encrypted {
    /// Tries a password, exactly as given. It may take many seconds and 2 GiB of memory.
    pub fn open(&self, password: &SecretText) -> Result<Contents, FileError> {
        self.0(password.expose())
    }
}

impl std::fmt::Debug for Encrypted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Encrypted(..)")
    }
}

impl Body {
    pub(crate) fn encrypted(
        open: impl Fn(&str) -> Result<Contents, FileError> + Send + Sync + 'static,
    ) -> Self {
        Self::Encrypted(Encrypted(Box::new(open)))
    }
}

/// Reads a file of any known format. `encoding` is for text that is neither UTF-8 nor UTF-16;
/// without it the code page is guessed, with a warning.
pub fn read(bytes: &[u8], encoding: Option<Encoding>) -> Result<File, FileError> {
    read_as(formats::ALL, bytes, encoding)
}

/// Reads the QR codes of a picture, and no other format.
pub fn read_picture(bytes: &[u8]) -> Result<Contents, FileError> {
    match read_as(&[formats::picture::FORMAT], bytes, None).map(|file| file.body) {
        Ok(Body::Plain(contents)) => Ok(contents),
        Ok(Body::Encrypted(_)) | Err(FileError::UnknownFormat | FileError::Syntax { .. }) => {
            Err(FileError::Unsupported("this is not a PNG or JPEG picture"))
        }
        Err(error) => Err(error),
    }
}

/// What every format provides.
pub(crate) struct Format {
    pub(crate) name: &'static str,
    /// Whether the file is meant to be of this format, however damaged.
    pub(crate) recognises: fn(&Input) -> bool,
    pub(crate) read: fn(&Input) -> Result<Body, FileError>,
}

/// A file, decoded once for all formats.
pub(crate) struct Input<'a> {
    pub(crate) bytes: &'a [u8],
    /// With LF line ends. Empty if the file is binary.
    pub(crate) text: &'a str,
    /// Null if the file is not JSON.
    pub(crate) json: Json<'a>,
    /// Whether it is meant to be JSON, however broken.
    pub(crate) is_json: bool,
}

impl Input<'_> {
    /// Whether it is XML or HTML.
    pub(crate) fn is_markup(&self) -> bool {
        let tag = self.text.trim_start().strip_prefix('<');
        tag.is_some_and(|tag| tag.starts_with(['?', '!']) || tag.contains("</"))
    }
}

pub(crate) fn read_as(
    formats: &[Format],
    bytes: &[u8],
    encoding: Option<Encoding>,
) -> Result<File, FileError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(FileError::Beyond(Limit::FileSize));
    }
    formats::foreign::refuse(bytes)?;
    let decoded = text::decode(bytes, encoding);
    let text = decoded.as_ref().map_or("", |decoded| decoded.text.expose());
    if decoded.is_some() && text.trim().is_empty() {
        return Err(FileError::Empty);
    }
    // A list may start with a `[title]`, so broken JSON is an error only if nothing else fits.
    let source = json::find(text);
    let is_json = source.as_ref().is_some_and(json::Source::is_unmistakable);
    let document = source.map(json::parse).transpose();
    let root = document.as_ref().ok().and_then(Option::as_ref);
    let input = Input { bytes, text, json: root.map(Json::from).unwrap_or_default(), is_json };
    let Some(format) = formats.iter().find(|format| (format.recognises)(&input)) else {
        return Err(document.err().unwrap_or(FileError::UnknownFormat));
    };
    let doubt = decoded.as_ref().and_then(|decoded| decoded.doubt);
    let with_doubt = move |mut contents: Contents| {
        contents.warnings.extend(doubt);
        contents
    };
    let body = match (format.read)(&input)? {
        Body::Plain(contents) => Body::Plain(with_doubt(contents)),
        // 2FAS leaves its groups' names outside the encryption.
        Body::Encrypted(file) => Body::encrypted(move |password| file.0(password).map(with_doubt)),
    };
    Ok(File { format: format.name, body })
}
