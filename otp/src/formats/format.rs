//! What a format is given, and what it gives back.

use crate::{
    SecretText,
    files::{Contents, FileError, Json},
};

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
