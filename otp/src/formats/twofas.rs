//! 2FAS backups of schemas 1 to 4, plain and encrypted.

use serde_json::Value;

use super::{Body, Format, Input};
use crate::{
    Details,
    files::{Contents, FileError, Gcm, Json, Kdf, Settings, fields, json},
};

pub(super) const FORMAT: Format = Format { name: "2FAS", recognises, read };

const ROUNDS: u64 = 10_000;
const SEALED: &str = "servicesEncrypted";

fn recognises(input: &Input) -> bool {
    input.json.has(SEALED) || input.json.get("services").may_list("secret")
}

fn read(input: &Input) -> Result<Body, FileError> {
    let root = input.json;
    if root.text(SEALED).is_empty() {
        return contents(root.get("services"), root.get("groups")).map(Body::Plain);
    }
    let fields: Option<Vec<_>> = root.text(SEALED).split(':').map(fields::base64).collect();
    let Some([sealed, salt, nonce]) = fields.as_deref() else {
        return Err(FileError::BadField(SEALED));
    };
    let (kdf, message) = (Kdf::pbkdf2_sha256(salt, ROUNDS)?, Gcm::new(nonce, sealed)?);
    // The groups stay outside the encryption.
    let groups: Value = root.get("groups").into();
    Ok(Body::encrypted(move |password| {
        let services = json::parse_decrypted(&message.open(&kdf.derive(password)?, &[])?)?;
        contents((&services).into(), (&groups).into())
    }))
}

fn contents(services: Json, groups: Json) -> Result<Contents, FileError> {
    let group_names = groups.group_names("id");
    let mut contents = Contents::default();
    for (place, service) in services.entries("services")? {
        let otp = service.get("otp");
        // The service's name is what the user sees and edits.
        let issuer = Some(service.text("name")).filter(|name| !name.trim().is_empty());
        let issuer = issuer.unwrap_or_else(|| otp.text("issuer"));
        let name = otp.text(if otp.has("account") { "account" } else { "label" });
        let groups = group_names.of([service.get("groupId")]);
        let settings = Settings {
            kind: otp.text("tokenType"),
            algorithm: otp.text("algorithm"),
            digits: otp.text("digits"),
            period: otp.text("period"),
            counter: if otp.has("counter") { otp.text("counter") } else { "1".into() },
        };
        let details = Details { groups, ..Details::named(&issuer, &name) };
        contents.add(place, details, settings.with_base32(&service.text("secret")))?;
    }
    Ok(contents)
}
