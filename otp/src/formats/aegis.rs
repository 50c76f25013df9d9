//! Aegis vaults, plain and encrypted.

use std::collections::BTreeMap;

use data_encoding::{BASE64, HEXLOWER};
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::{Body, Format, Input};
use crate::{
    Account, Details, Kind,
    files::{
        Contents, FileError, Gcm, Json, Kdf, Limit, Settings, WriteError,
        cipher::{self, GCM_TAG_BYTES, Key},
        json,
    },
};

pub(crate) const FORMAT: Format = Format { name: "Aegis", recognises, read };

const PASSWORD_SLOT: u64 = 1;
/// The app writes two at most: its own password, and one for backups.
const MAX_PASSWORD_SLOTS: usize = 8;
const SCRYPT_COST: [u64; 3] = [32768, 8, 1];

fn recognises(input: &Input) -> bool {
    input.json.has("db") && (input.json.has("header") || input.json.get("db").has("entries"))
        || input.json.get("entries").items().any(|entry| entry.get("info").has("secret"))
}

fn read(input: &Input) -> Result<Body, FileError> {
    let (root, header) = (input.json, input.json.get("header"));
    if !root.has("db") {
        // Tools that decrypt a vault give its content alone.
        return contents(root).map(Body::Plain);
    } else if root.get("db").as_str().is_none() {
        return contents(root.get("db")).map(Body::Plain);
    }
    root.require_version_1()?;
    let vault = message(&root.base64("db")?, header.get("params"))?;
    let slots = header.get("slots").items().filter(|slot| slot.number("type") == Ok(PASSWORD_SLOT));
    let slots = slots.map(password_slot).collect::<Result<Vec<_>, _>>()?;
    if slots.is_empty() {
        return Err(FileError::Unsupported(
            "no password opens this Aegis vault; export it again from the app, with one",
        ));
    } else if slots.len() > MAX_PASSWORD_SLOTS {
        return Err(FileError::Beyond(Limit::KeyDerivation));
    }
    Ok(Body::encrypted(move |password| {
        for (kdf, wrapped_key) in &slots {
            if let Ok(master) = wrapped_key.open(&kdf.derive(password)?, &[]) {
                let master = master.as_slice().try_into().map_err(|_| FileError::ALTERED)?;
                let content = vault.open(&Key::new(master), &[]).map_err(|_| FileError::ALTERED)?;
                return contents((&json::parse_decrypted(&content)?).into());
            }
        }
        Err(FileError::WrongPassword)
    }))
}

fn password_slot(slot: Json) -> Result<(Kdf, Gcm), FileError> {
    let (n, r, p) = (slot.number("n")?, slot.number("r")?, slot.number("p")?);
    let kdf = Kdf::scrypt(&slot.hex("salt")?, n, r, p)?;
    Ok((kdf, message(&slot.hex("key")?, slot.get("key_params"))?))
}

fn message(ciphertext: &[u8], params: Json) -> Result<Gcm, FileError> {
    Gcm::new(&params.hex("nonce")?, &[ciphertext, &params.hex("tag")?].concat())
}

fn contents(content: Json) -> Result<Contents, FileError> {
    let group_names = content.get("groups").group_names("uuid");
    let mut contents = Contents::default();
    for (place, entry) in content.get("entries").entries("entries")? {
        let mut groups = group_names.of(entry.get("groups").items());
        // Before version 3, an entry named its one group.
        groups.push(entry.text("group").into_owned());
        let details = Details {
            groups,
            note: entry.text("note").into_owned(),
            favourite: entry.flag("favorite"),
            ..entry.named("issuer", "name")
        };
        let info = entry.get("info");
        let settings = Settings {
            kind: entry.text("type"),
            algorithm: info.text("algo"),
            digits: info.text("digits"),
            period: info.text("period"),
            counter: info.text("counter"),
        };
        contents.add(place, details, settings.with_base32(&info.text("secret")))?;
    }
    Ok(contents)
}

pub(crate) fn plain(accounts: &[Account]) -> Result<String, WriteError> {
    let header = json!({ "slots": null, "params": null });
    Ok(format!("{:#}\n", json!({ "version": 1, "header": header, "db": content(accounts)? })))
}

/// Writes an encrypted vault with one slot, as some importers read only the first.
pub(crate) fn seal(accounts: &[Account], password: &str) -> Result<String, WriteError> {
    let master = Key::new(cipher::random()?);
    let content = Zeroizing::new(content(accounts)?.to_string());
    let (db, params) = detach(Gcm::seal(&master, content.as_bytes())?);
    let salt: [u8; 32] = cipher::random()?;
    let [n, r, p] = SCRYPT_COST;
    let slot_key = Kdf::scrypt(&salt, n, r, p).and_then(|kdf| kdf.derive(password));
    let (key, key_params) =
        detach(Gcm::seal(&slot_key.map_err(|_| WriteError::OutOfMemory)?, &*master)?);
    let slot = json!({
        "type": PASSWORD_SLOT, "uuid": uuid()?,
        "key": HEXLOWER.encode(&key), "key_params": key_params,
        "n": n, "r": r, "p": p, "salt": HEXLOWER.encode(&salt),
        "repaired": true, "is_backup": false,
    });
    let header = json!({ "slots": [slot], "params": params });
    Ok(format!("{:#}\n", json!({ "version": 1, "header": header, "db": BASE64.encode(&db) })))
}

fn content(accounts: &[Account]) -> Result<Value, WriteError> {
    let mut group_ids = BTreeMap::new();
    for group in accounts.iter().flat_map(|account| &account.details.groups) {
        group_ids.insert(group, uuid()?);
    }
    let mut entries = Vec::new();
    for Account { details, params, secret } in accounts {
        let mut info = json!({
            "secret": secret, "algo": params.algorithm, "digits": params.digits,
        });
        match params.kind {
            Kind::Hotp { counter } => info["counter"] = counter.into(),
            timed => info["period"] = timed.period().into(),
        }
        let groups: Vec<_> = details.groups.iter().map(|group| group_ids.get(group)).collect();
        entries.push(json!({
            "type": params.kind.name(), "uuid": uuid()?,
            "name": details.name, "issuer": details.issuer,
            "note": details.note, "favorite": details.favourite,
            "icon": null, "info": info, "groups": groups,
        }));
    }
    let groups: Vec<_> =
        group_ids.iter().map(|(name, id)| json!({ "uuid": id, "name": name })).collect();
    Ok(json!({ "version": 3, "entries": entries, "groups": groups }))
}

/// The ciphertext alone, and the nonce and the tag as Aegis keeps them beside it.
fn detach(Gcm { nonce, mut sealed }: Gcm) -> (Vec<u8>, Value) {
    let tag = sealed.split_off(sealed.len().saturating_sub(GCM_TAG_BYTES));
    (sealed, json!({ "nonce": HEXLOWER.encode(&nonce), "tag": HEXLOWER.encode(&tag) }))
}

fn uuid() -> Result<String, WriteError> {
    Ok(uuid::Builder::from_random_bytes(cipher::random()?).into_uuid().to_string())
}
