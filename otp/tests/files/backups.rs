//! Writing backups, and reading `.flauth` files alone.

use flauth_otp::backup::{self, OnPhone, WriteError};

use crate::*;

#[test]
fn only_flauth_files_are_read_as_flauth() {
    let read = |bytes: &[u8]| backup::read_flauth(bytes);
    assert!(matches!(read(&fixture("flauth-plain.flauth")), Ok(Body::Plain(_))));
    assert!(matches!(read(&fixture("flauth-encrypted.flauth")), Ok(Body::Encrypted(_))));
    assert!(matches!(read(b""), Ok(Body::Plain(contents)) if contents.entries.is_empty()));
    for other in [fixture("aegis-plain.json"), fixture("qr-dark.png"), b"<html>Log in".to_vec()] {
        assert_eq!(read(&other).unwrap_err(), FileError::UnknownFormat);
    }
}

#[test]
fn each_backup_has_a_fresh_salt_and_iv() {
    let write = || -> serde_json::Value {
        serde_json::from_str(&backup::flauth(&[], &PASSWORD.into(), 1).unwrap()).unwrap()
    };
    let (first, second) = (write(), write());
    assert_ne!(first["kdf"]["salt"], second["kdf"]["salt"]);
    assert_ne!(first["encryption"]["iv"], second["encryption"]["iv"]);
}

#[test]
fn verification_notices_any_difference() {
    let accounts = ["a?secret=$S", "b?secret=$S&digits=8"]
        .map(|rest| account(&format!("otpauth://totp/{rest}")));
    let plain = backup::plain(&accounts);
    let verify = |text: &str| backup::verify(text.as_bytes(), None, &accounts);
    assert_eq!(verify(plain.expose()), Ok(()));
    for (from, to) in [("=8", "=7"), ("/b", "/c"), ("NNSX", "NNSY"), ("\n", "\n#")] {
        assert_eq!(verify(&plain.expose().replace(from, to)), Err(WriteError::Differs), "{to}");
    }
}

#[test]
fn a_decimal_account_called_steam_keeps_its_codes() {
    for (issuer, name, digits) in [("Steam", "a", 5), ("Steam", "a", 6), ("", "steam", 6)] {
        let mut lookalike = account(&format!("otpauth://totp/a?secret=$S&digits={digits}"));
        lookalike.details = flauth_otp::Details::named(issuer, name);
        let accounts = [lookalike];
        assert_eq!(open(backup::plain(&accounts).expose()).unwrap().into_accounts(), accounts);
    }
}

#[test]
fn the_phones_troubles_are_foreseen() {
    let (uris, fates): (Vec<_>, Vec<_>) = [
        ("hotp/a?secret=AAAA", OnPhone::Dropped),
        ("totp/a?secret=AAAA", OnPhone::Right),
        ("totp/b?secret=AAAA&digits=8", OnPhone::Shadowed(1)),
        ("steam/a?secret=BBBB", OnPhone::Dropped),
        ("totp/a?secret=CCCC&period=60", OnPhone::WrongCodes),
        ("totp/a?secret=DDDD&algorithm=SHA256", OnPhone::WrongCodes),
        ("totp/a?secret=EEEE&issuer=Finch:EU", OnPhone::Renamed),
    ]
    .into_iter()
    .unzip();
    let accounts: Vec<_> = uris.iter().map(|rest| account(&format!("otpauth://{rest}"))).collect();
    assert_eq!(backup::on_phone(&accounts), fates);
    // As `totp` it would be taken, and show six wrong digits.
    assert!(backup::plain(&accounts[3..4]).expose().starts_with("otpauth://steam/"));
}
