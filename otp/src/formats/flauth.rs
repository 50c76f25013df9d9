//! The Flauth app's encrypted container. Its plain form is a URI list.

use data_encoding::BASE64;

use super::{Body, Format, Input, uri_list};
use crate::files::{
    Cbc, Contents, FileError, Kdf, WriteError,
    cipher::{self, Key},
};

pub(crate) const FORMAT: Format = Format {
    name: "Flauth",
    recognises,
    read: |input| {
        read(input, |text| text.trim().is_empty() || text.to_ascii_lowercase().contains("otpauth"))
    },
};

/// Takes a file only if it starts as the app's do.
pub(crate) const STRICT_FORMAT: Format =
    Format { read: |input| read(input, starts_with_account), ..FORMAT };

/// The PBKDF2 rounds that the phone app uses.
pub const DEFAULT_ITERATIONS: u32 = 10_000;

const KDF: &str = "pbkdf2";
const CIPHER: &str = "aes-256-cbc";

fn recognises(input: &Input) -> bool {
    input.json.has("kdf") && input.json.has("encryption")
}

/// Whoever stores a file can cut it at any block, and flip any bit of the first that remains. If a
/// comment or a bare scheme could pass there, each copy that we were seen to accept would confirm a
/// guess at one byte. A block within a secret is not followed by `secret=` on its line.
fn starts_with_account(text: &str) -> bool {
    text.lines()
        .next()
        .is_none_or(|line| line.starts_with("otpauth://") && line.contains("secret="))
}

fn read(input: &Input, is_list: fn(&str) -> bool) -> Result<Body, FileError> {
    input.json.require_version_1()?;
    let (kdf, encryption) = (input.json.get("kdf"), input.json.get("encryption"));
    for (part, known) in [(kdf, KDF), (encryption, CIPHER)] {
        if part.has("algorithm") && !part.text("algorithm").trim().eq_ignore_ascii_case(known) {
            return Err(FileError::NEWER_VERSION);
        }
    }
    let rounds =
        if kdf.has("iterations") { kdf.number("iterations")? } else { DEFAULT_ITERATIONS.into() };
    let kdf = Kdf::pbkdf2_sha256(&kdf.base64("salt")?, rounds)?;
    let message = Cbc::new(&encryption.base64("iv")?, &encryption.base64("data")?)?;
    Ok(Body::encrypted(move |password| open(&message, &kdf.derive(password)?, is_list)))
}

/// There is no MAC, so only the plaintext shows whether the key is right.
fn open(message: &Cbc, key: &Key, is_list: fn(&str) -> bool) -> Result<Contents, FileError> {
    let plaintext = message.open(key);
    let text = plaintext.as_ref().and_then(|plaintext| str::from_utf8(plaintext).ok());
    match text {
        Some(text) if is_list(text) => uri_list::contents(text),
        _ if message.reveals(key, "otpauth://") => Err(FileError::ALTERED),
        _ => Err(FileError::WrongPassword),
    }
}

/// The container as the app writes it: compact, and with its members in this order.
pub(crate) fn seal(list: &str, password: &str, iterations: u32) -> Result<String, WriteError> {
    let salt: [u8; 16] = cipher::random()?;
    let key = Kdf::pbkdf2_sha256(&salt, iterations.into()).and_then(|kdf| kdf.derive(password));
    let message = Cbc::seal(&key.map_err(|_| WriteError::BadIterations)?, list.as_bytes())?;
    let [salt, iv, data] =
        [&salt[..], &message.iv, &message.ciphertext].map(|bytes| BASE64.encode(bytes));
    let kdf = format!(r#"{{"algorithm":"{KDF}","iterations":{iterations},"salt":"{salt}"}}"#);
    let encryption = format!(r#"{{"algorithm":"{CIPHER}","iv":"{iv}","data":"{data}"}}"#);
    Ok(format!(r#"{{"version":1,"kdf":{kdf},"encryption":{encryption}}}"#))
}
