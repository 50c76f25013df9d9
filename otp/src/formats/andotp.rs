//! andOTP backups: plain, and encrypted in the current and the old layout.

use sha2::{Digest, Sha256};

use super::{Body, Format, Input};
use crate::{
    Details,
    files::{Contents, FileError, Gcm, Json, Kdf, Settings, cipher::Key, json},
};

pub(super) const PLAIN: Format = Format {
    name: "andOTP",
    recognises: |input| {
        let mut items = input.json.items().peekable();
        input.json.is_array()
            && (items.peek().is_none() || items.any(is_entry))
            && !input.json.items().any(|item| FOREIGN_SETTINGS.iter().any(|name| item.has(name)))
    },
    read: |input| contents(input.json).map(Body::Plain),
};

/// Any file of random bytes might be one.
pub(super) const ENCRYPTED: Format = Format {
    name: "unknown format, perhaps encrypted andOTP",
    recognises: |input| {
        input.text.is_empty() && input.bytes.len() >= SMALLEST && looks_random(input.bytes)
    },
    read: read_encrypted,
};

/// A nonce, an empty list and a tag.
const SMALLEST: usize = 12 + 2 + 16;

/// Other apps write lists with a `secret` too, and keep their settings under other names. Read as
/// andOTP, those would give wrong codes.
const FOREIGN_SETTINGS: [&str; 12] = [
    "algo",
    "encoding",
    "hash",
    "interval",
    "kind",
    "length",
    "otp_type",
    "size",
    "step",
    "timeStep",
    "timer",
    "tokenType",
];

/// In ciphertext no byte value is much more common than the others.
fn looks_random(bytes: &[u8]) -> bool {
    let mut counts = [0; 256];
    bytes.iter().for_each(|byte| counts[usize::from(*byte)] += 1);
    counts.iter().all(|count| *count < 10 + bytes.len() / 64)
}

fn is_entry(item: Json) -> bool {
    item.has("secret") && item.has("label")
}

fn read_encrypted(input: &Input) -> Result<Body, FileError> {
    let (current, old) = (current_layout(input.bytes), Gcm::joined(input.bytes)?);
    Ok(Body::encrypted(move |password| {
        let as_current = current.as_ref().and_then(|(kdf, message)| {
            kdf.derive(password).and_then(|key| message.open(&key, &[])).ok()
        });
        let as_old = || old.open(&Key::new(Sha256::digest(password).into()), &[]);
        let plaintext = as_current.or_else(|| as_old().ok());
        let plaintext = plaintext.ok_or(FileError::WrongPasswordOrFormat)?;
        contents((&json::parse_decrypted(&plaintext)?).into())
    }))
}

/// `None` if the first four bytes are no likely number of rounds.
fn current_layout(bytes: &[u8]) -> Option<(Kdf, Gcm)> {
    let (rounds, rest) = bytes.split_first_chunk()?;
    let (salt, rest) = rest.split_at_checked(12)?;
    let kdf = Kdf::pbkdf2_sha1(salt, u32::from_be_bytes(*rounds).into()).ok()?;
    Some((kdf, Gcm::joined(rest).ok()?))
}

fn contents(list: Json) -> Result<Contents, FileError> {
    let mut contents = Contents::default();
    for (place, entry) in list.entries("list of entries")? {
        let settings = Settings {
            kind: entry.text("type"),
            algorithm: entry.text("algorithm"),
            digits: entry.text("digits"),
            period: entry.text("period"),
            counter: entry.text("counter"),
        };
        let details = Details { groups: entry.texts("tags"), ..names(entry) };
        contents.add(place, details, settings.with_base32(&entry.text("secret")))?;
    }
    Ok(contents)
}

/// Old files have no issuer, and a label such as `Finch - Finch:ana`.
fn names(entry: Json) -> Details {
    let label = entry.text("label");
    match label.split_once(" - ") {
        Some((issuer, name)) if !entry.has("issuer") => {
            Details::named(issuer, name.strip_prefix(&format!("{issuer}:")).unwrap_or(name))
        }
        _ => entry.named("issuer", "label"),
    }
}
