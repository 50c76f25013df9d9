//! Google Authenticator's transfer codes: protobuf, in base64, in a URI.

use percent_encoding::percent_decode_str;
use prost::Message;

use crate::{
    Details,
    files::{Contents, FileError, Limit, Place, Reason, Settings, Warning, fields, transfer::Part},
};

pub(super) const SCHEME: &str = "otpauth-migration://";

/// Far more than a QR code holds, and enough for the most accounts that an import takes.
const MAX_BYTES: usize = 8 << 20;

#[derive(Message)]
#[prost(skip_debug)]
struct Payload {
    /// Each is decoded apart, so that a bad one costs no other.
    #[prost(bytes = "vec", repeated, tag = "1")]
    accounts: Vec<Vec<u8>>,
    #[prost(int64, tag = "2")]
    version: i64,
    #[prost(int64, tag = "3")]
    part_count: i64,
    #[prost(int64, tag = "4")]
    part_index: i64,
    #[prost(int64, tag = "5")]
    batch: i64,
}

#[derive(Message)]
#[prost(skip_debug)]
struct Parameters {
    #[prost(bytes = "vec", tag = "1")]
    secret: Vec<u8>,
    #[prost(bytes = "vec", tag = "2")]
    name: Vec<u8>,
    #[prost(bytes = "vec", tag = "3")]
    issuer: Vec<u8>,
    #[prost(uint64, tag = "4")]
    algorithm: u64,
    #[prost(uint64, tag = "5")]
    digits: u64,
    #[prost(uint64, tag = "6")]
    kind: u64,
    #[prost(int64, tag = "7")]
    counter: i64,
}

/// Adds the accounts of one code, given what follows its scheme.
pub(super) fn add(contents: &mut Contents, place: Place, code: &str) -> Result<(), FileError> {
    if code.len() > MAX_BYTES {
        return Err(FileError::Beyond(Limit::Entries));
    }
    let Some(payload) = payload(code).filter(|payload| !payload.accounts.is_empty()) else {
        return contents.skip(place, Reason::DamagedTransfer);
    };
    contents.parts.extend(payload.part());
    // These follow the accounts, and a code that is cut between two accounts still decodes.
    let is_cut = payload.version == 0 && payload.part_count == 0;
    contents.warnings.extend(is_cut.then_some(Warning::CutTransfer(place)));
    for (number, bytes) in (1..).zip(&payload.accounts) {
        let place = Place { entry: Some(number), ..place };
        match Parameters::decode(bytes.as_slice()) {
            Ok(account) => {
                let is_garbled = [&account.issuer, &account.name]
                    .iter()
                    .any(|name| str::from_utf8(name).is_err());
                contents.warnings.extend(is_garbled.then_some(Warning::UnsureName(place)));
                contents.add(place, account.details(), account.key())?;
            }
            Err(_) => contents.skip(place, Reason::DamagedTransfer)?,
        }
    }
    Ok(())
}

fn payload(code: &str) -> Option<Payload> {
    let data = code.split(['?', '&']).find_map(|pair| fields::after("data=", pair))?;
    // Here `+` is a base64 digit, which some scanners turn into a space.
    let data = percent_decode_str(data).decode_utf8().ok()?.replace(' ', "+");
    Payload::decode(fields::base64(&data)?.as_slice()).ok()
}

impl Payload {
    fn part(&self) -> Option<Part> {
        let number = u16::try_from(self.part_index).ok()?.checked_add(1)?;
        Some(Part { batch: self.batch, number, count: self.part_count.try_into().ok()? })
    }
}

impl Parameters {
    fn details(&self) -> Details {
        let (issuer, name) =
            (String::from_utf8_lossy(&self.issuer), String::from_utf8_lossy(&self.name));
        let (issuer, name) = match (issuer.trim(), name.trim()) {
            ("", name) => name.split_once(':').unwrap_or(("", name)),
            (issuer, name) => (issuer, name.strip_prefix(&format!("{issuer}:")).unwrap_or(name)),
        };
        Details::named(issuer, name)
    }

    fn key(&self) -> fields::Key {
        let spell = |value: u64, names: &[&'static str]| {
            let name = usize::try_from(value).ok().and_then(|index| names.get(index));
            name.copied().unwrap_or("unknown").into()
        };
        let settings = Settings {
            kind: spell(self.kind, &["totp", "hotp", "totp"]),
            algorithm: spell(self.algorithm, &["SHA1", "SHA1", "SHA256", "SHA512"]),
            digits: spell(self.digits, &["6", "6", "8"]),
            counter: self.counter.to_string().into(),
            ..Settings::default()
        };
        settings.with_bytes(Some(&self.secret))
    }
}
