//! The KeePass database itself, in versions 3 and 4.
//!
//! The `keepass` crate (0.17) would derive a key at whatever cost the file names, and unpack it to
//! any size, so a small file could take all memory or run for days. It would also bring a second
//! Argon2, on threads whose stacks we cannot wipe. This reader has the limits of every other format.

mod header;
mod key_file;
mod payload;
mod protected;

use sha2::{Digest, Sha256};

use self::header::Header;
use super::xml;
use crate::{
    files::{self, Contents, FileError, binary::Rest, cipher::Key},
    formats::{Body, Format, Input},
};

pub(crate) const FORMAT: Format =
    Format { name: "KeePass database", recognises: |input| is_database(input.bytes), read };

pub(crate) fn is_database(bytes: &[u8]) -> bool {
    bytes.starts_with(header::MAGIC)
}

fn read(input: &Input) -> Result<Body, FileError> {
    let mut rest = Rest(input.bytes);
    let header = Header::read(&mut rest)?;
    let sealed = payload::Sealed::read(&header, rest)?;
    Ok(Body::with_key_file(move |password, key_file| {
        let key_file = key_file.map(key_file::key).transpose()?;
        let open = |password| {
            let key = header.kdf.derive(composite_key(password, key_file.as_ref()))?;
            sealed.open(&header, &key)
        };
        // To KeePass, having no password is not the same as having an empty one.
        let may_have_none = password.is_empty() && key_file.is_some();
        let opened = match may_have_none.then(|| open(None)) {
            None | Some(Err(FileError::WrongPasswordOrKeyFile)) => open(Some(password)),
            Some(result) => result,
        };
        contents(opened?)
    }))
}

fn composite_key(password: Option<&str>, key_file: Option<&Key>) -> Key {
    let mut hash = Sha256::new();
    password.into_iter().for_each(|password| hash.update(Sha256::digest(password)));
    key_file.into_iter().for_each(|key| hash.update(key));
    Key::new(hash.finalize().into())
}

fn contents(payload::Opened { xml, stream }: payload::Opened) -> Result<Contents, FileError> {
    let text = str::from_utf8(&xml).map_err(|_| FileError::Damaged("its text is not UTF-8"))?;
    let document = files::xml::parse(text)?;
    xml::contents(&document, &stream.reveal(&document)?)
}
