//! Bitwarden and Bitwarden Authenticator JSON, plain and password-protected.
//!
//! An item's password, notes and custom fields are never kept.

pub(super) mod csv;

use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use super::{Body, Format, Input, uri_line};
use crate::{
    Details,
    files::{
        Cbc, Contents, FileError, Json, Kdf, Place, Reason, Settings,
        cipher::{Key, Plaintext},
        fields, json,
    },
    uri::Uri,
};

pub(super) const FORMAT: Format = Format { name: "Bitwarden", recognises, read };

/// The values of an address's `match` for a regular expression and for "never".
const NO_SITE: [u64; 2] = [4, 5];

fn recognises(input: &Input) -> bool {
    let root = input.json;
    let members = ["items", "passwordProtected", "encKeyValidation_DO_NOT_EDIT"];
    root.has("encrypted") && members.iter().any(|name| root.has(name))
        || root.get("items").items().any(|item| item.has("login"))
}

fn read(input: &Input) -> Result<Body, FileError> {
    let root = input.json;
    if !root.flag("encrypted") {
        return contents(root).map(Body::Plain);
    } else if !root.flag("passwordProtected") {
        return Err(FileError::Unsupported(
            "this export is tied to a Bitwarden account, and only Bitwarden can open it; export \
             again as \"Password protected\"",
        ));
    }
    let (kdf, data) = (kdf(root)?, Sealed::read(root, "data")?);
    let check = Sealed::read(root, "encKeyValidation_DO_NOT_EDIT").ok();
    Ok(Body::encrypted(move |password| {
        let key = kdf.derive(password)?;
        match data.open(&key) {
            Some(plaintext) => contents((&json::parse_decrypted(&plaintext)?).into()),
            None if check.iter().any(|check| check.open(&key).is_some()) => Err(FileError::ALTERED),
            None => Err(FileError::WrongPassword),
        }
    }))
}

fn kdf(root: Json) -> Result<Kdf, FileError> {
    // The salt looks like base64, but is used as text.
    let salt = root.get("salt").as_str().ok_or(FileError::BadField("salt"))?;
    let iterations = root.number("kdfIterations")?;
    match root.number("kdfType")? {
        0 => Kdf::pbkdf2_sha256(salt.as_bytes(), iterations),
        1 => {
            let memory_kib = root.number("kdfMemory")?.saturating_mul(1024);
            let lanes = root.number("kdfParallelism")?;
            Kdf::argon2id(&Sha256::digest(salt), memory_kib, iterations, lanes)
        }
        _ => Err(FileError::NEWER_VERSION),
    }
}

/// `2.IV|CIPHERTEXT|MAC`.
struct Sealed {
    message: Cbc,
    mac: Vec<u8>,
}

impl Sealed {
    fn read(root: Json, name: &'static str) -> Result<Self, FileError> {
        let text = root.text(name);
        let parts = text.trim().strip_prefix("2.");
        let parts: Option<Vec<_>> =
            parts.and_then(|parts| parts.split('|').map(fields::base64).collect());
        match parts.as_deref() {
            Some([iv, ciphertext, mac]) => {
                Ok(Self { message: Cbc::new(iv, ciphertext)?, mac: mac.clone() })
            }
            _ => Err(FileError::BadField(name)),
        }
    }

    fn open(&self, key: &Key) -> Option<Plaintext> {
        let expand = |purpose: &[u8]| {
            let mut subkey = Key::default();
            Hkdf::<Sha256>::from_prk(&**key).ok()?.expand(purpose, &mut *subkey).ok()?;
            Some(subkey)
        };
        let mac = Hmac::<Sha256>::new_from_slice(&*expand(b"mac")?).ok()?;
        let mac = mac.chain_update(self.message.iv).chain_update(&self.message.ciphertext);
        mac.verify_slice(&self.mac).ok()?;
        self.message.open(&expand(b"enc")?)
    }
}

fn contents(root: Json) -> Result<Contents, FileError> {
    let folders = root.get("folders").group_names("id");
    let collections = root.get("collections").group_names("id");
    let mut contents = Contents::default();
    for (place, item) in root.get("items").entries("items")? {
        let login = item.get("login");
        let totp = login.text("totp");
        if !item.text("deletedDate").is_empty() {
            contents.trashed += usize::from(!totp.trim().is_empty());
            continue;
        }
        for field in item.get("fields").items() {
            let names = Details::named(&item.text("name"), &login.text("username"));
            note_custom_field(&mut contents, place, names, &field.text("value"), &totp)?;
        }
        if totp.trim().is_empty() {
            continue;
        }
        let (mut details, key) = account(&totp, &item.text("name"), &login.text("username"));
        details.favourite = item.flag("favorite");
        details.groups = folders.of([item.get("folderId")]);
        details.groups.extend(collections.of(item.get("collectionIds").items()));
        let is_site = |uri: &Json| !uri.number("match").is_ok_and(|rule| NO_SITE.contains(&rule));
        let addresses = login.get("uris").items().filter(is_site);
        details.sites = addresses.filter_map(|uri| fields::host(&uri.text("uri"))).collect();
        contents.add(place, details, key)?;
    }
    Ok(contents)
}

/// An item has room for one key, so people keep a second in a custom field.
fn note_custom_field(
    contents: &mut Contents,
    place: Place,
    names: Details,
    field: &str,
    totp: &str,
) -> Result<(), FileError> {
    match uri_line::uris(field).any(|found| found.uri.trim() != totp.trim()) {
        true => contents.add(place, names, Err(Reason::InACustomField)),
        false => Ok(()),
    }
}

/// Reads an item's TOTP value: a URI, `steam://` and a secret, or a bare secret.
fn account(totp: &str, item_name: &str, username: &str) -> (Details, fields::Key) {
    let item = Details::named(item_name, username);
    if let Some(secret) = fields::after("steam://", totp) {
        let steam = Settings { kind: "steam".into(), ..Settings::default() };
        return (item, steam.with_typed(secret));
    } else if !totp.contains("://") {
        return (item, Settings::default().with_typed(totp));
    }
    let uri = Uri::split(totp);
    let (own, key) = fields::from_uri(&uri);
    let is_guess = uri.is_ok_and(|uri| uri.has_guessed_names);
    let or_item = |own: String, item: String| {
        if own.is_empty() || is_guess && !own.is_ascii() && !item.is_empty() { item } else { own }
    };
    (Details::named(&or_item(own.issuer, item.issuer), &or_item(own.name, item.name)), key)
}
