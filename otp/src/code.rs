//! Code generation.

use crate::{Account, AccountError, Algorithm, Kind, SecretText};

impl Account {
    /// The code at a Unix time. HOTP ignores the time and gives the code of its counter.
    pub fn code_at(&self, unix_seconds: u64) -> Result<SecretText, AccountError> {
        // totp-rs panics on settings that this refuses.
        self.params.validate()?;
        let algorithm = match (self.params.kind, self.params.algorithm) {
            (Kind::Steam, _) => totp_rs::Algorithm::Steam,
            (_, Algorithm::Sha1) => totp_rs::Algorithm::SHA1,
            (_, Algorithm::Sha256) => totp_rs::Algorithm::SHA256,
            (_, Algorithm::Sha512) => totp_rs::Algorithm::SHA512,
        };
        // HOTP is TOTP with a period of 1 and the counter for the time.
        let generator = totp_rs::Builder::new()
            .with_algorithm(algorithm)
            .with_digits(self.params.digits)
            .with_secret(totp_rs::Secret::new(self.secret.expose().into()))
            .with_step_duration(self.params.kind.period().unwrap_or(1))
            .build_noncompliant();
        let time = self.params.kind.counter().unwrap_or(unix_seconds);
        if self.params.digits == 10 {
            // totp-rs overflows on 10^10. All 31 bits fit in ten digits, so no modulus is needed.
            let number = truncate(generator.sign(time).as_ref()).ok_or(AccountError::BadDigits)?;
            return Ok(format!("{number:010}").into());
        }
        Ok(generator.generate(time).to_string().into())
    }
}

/// The dynamic truncation of RFC 4226, section 5.3.
fn truncate(mac: &[u8]) -> Option<u32> {
    let offset = usize::from(mac.last()? & 0x0f);
    Some(u32::from_be_bytes(*mac.get(offset..)?.first_chunk()?) & 0x7fff_ffff)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Details, Params, Secret};

    fn code(params: Params, key_length: usize, time: u64) -> String {
        let key = &b"1234567890".repeat(7)[..key_length];
        let secret = Secret::from_bytes(key).unwrap();
        let account = Account { details: Details::default(), params, secret };
        account.code_at(time).unwrap().expose().to_owned()
    }

    #[test]
    fn rfc_4226_vectors() {
        let expected = "755224 287082 359152 969429 338314 254676 287922 162583 399871 520489";
        for (counter, expected) in (0..).zip(expected.split(' ')) {
            let params = Params { kind: Kind::Hotp { counter }, ..Params::default() };
            assert_eq!(code(params, 20, 1_700_000_000), expected);
        }
    }

    #[test]
    fn rfc_6238_vectors() {
        let hashes = [(Algorithm::Sha1, 20), (Algorithm::Sha256, 32), (Algorithm::Sha512, 64)];
        for (time, codes) in [
            (59, ["94287082", "46119246", "90693936"]),
            (1111111109, ["07081804", "68084774", "25091201"]),
            (1111111111, ["14050471", "67062674", "99943326"]),
            (1234567890, ["89005924", "91819424", "93441116"]),
            (2000000000, ["69279037", "90698825", "38618901"]),
            (20000000000, ["65353130", "77737706", "47863826"]),
        ] {
            for ((algorithm, key_length), expected) in hashes.into_iter().zip(codes) {
                let params = Params { algorithm, digits: 8, ..Params::default() };
                assert_eq!(code(params, key_length, time), expected);
            }
        }
    }

    #[test]
    fn steam_vectors() {
        for (time, expected) in
            [(59, "PV9M4"), (1111111109, "PY4YB"), (1234567890, "VHHQY"), (2000000000, "9N776")]
        {
            assert_eq!(code(Params::STEAM, 20, time), expected);
        }
    }

    #[test]
    fn every_length_is_a_suffix_of_the_whole_number() {
        // RFC 4226, appendix D, gives the untruncated numbers.
        for (counter, whole) in [(0, "1284755224"), (2, "0137359152")] {
            for digits in 1..=10 {
                let params = Params { kind: Kind::Hotp { counter }, digits, ..Params::default() };
                assert_eq!(code(params, 20, 0), whole[10 - usize::from(digits)..]);
            }
        }
    }

    #[test]
    fn unusable_settings_are_errors() {
        let secret = Secret::from_bytes(b"k").unwrap();
        for (params, expected) in [
            (Params { digits: 0, ..Params::default() }, AccountError::BadDigits),
            (Params { digits: 11, ..Params::default() }, AccountError::BadDigits),
            (Params { digits: 10, ..Params::STEAM }, AccountError::BadDigits),
            (
                Params { kind: Kind::Totp { period: 0 }, ..Params::default() },
                AccountError::BadPeriod,
            ),
        ] {
            let account = Account { details: Details::default(), params, secret: secret.clone() };
            assert_eq!(account.code_at(0), Err(expected));
        }
    }
}
