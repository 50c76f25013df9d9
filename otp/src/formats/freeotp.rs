//! FreeOTP+ JSON.

use super::{Body, Format, Input};
use crate::{
    Details,
    files::{Contents, FileError, Json, Settings, fields},
};

pub(super) const FORMAT: Format = Format {
    name: "FreeOTP+",
    recognises: |input| input.json.get("tokens").may_list("secret"),
    read,
};

const ISSUERS: [&str; 3] = ["issuerAlt", "issuerExt", "issuerInt"];

fn read(input: &Input) -> Result<Body, FileError> {
    let mut contents = Contents::default();
    for (place, token) in input.json.get("tokens").entries("tokens")? {
        let issuer = token.first_text(&ISSUERS);
        let name = token.text(if token.has("labelAlt") { "labelAlt" } else { "label" });
        let kind = token.text("type");
        let is_totp = fields::present(&kind).is_none_or(|kind| kind.eq_ignore_ascii_case("totp"));
        // It stays Steam's when the user renames it.
        let is_steam = is_totp && ISSUERS.iter().any(|member| token.text(member) == "Steam");
        // The file holds the counter before the next one, so it may be -1.
        let counter = token.text("counter");
        let next = fields::whole_number::<i128>(&counter).map(|last| last.saturating_add(1));
        let settings = Settings {
            kind: if is_steam { "steam".into() } else { kind },
            algorithm: token.text("algo"),
            digits: token.text("digits"),
            period: token.text("period"),
            counter: next.map_or(counter, |next| next.to_string().into()),
        };
        let key = settings.with_bytes(secret(token.get("secret")).as_deref());
        contents.add(place, Details::named(&issuer, &name), key)?;
    }
    Ok(Body::Plain(contents))
}

/// A list of Java's signed bytes.
fn secret(list: Json) -> Option<Vec<u8>> {
    let byte = |item: Json| {
        let number = fields::whole_number::<i16>(&item.to_text())?;
        (-128..=255).contains(&number).then_some(number as u8)
    };
    list.is_array().then(|| list.items().map(byte).collect())?
}
