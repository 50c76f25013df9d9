//! otpauth URIs as real services issue them.
#![cfg(test)]

mod strategies;

use flauth_otp::{Account, AccountError, Details, Params, Secret, uri};
use proptest::{prelude::*, test_runner::RngSeed};

const SECRET: &str = "NNSXG5DSMVWC2NBS";

/// `$S` stands for the secret.
fn parse(text: &str) -> Result<Account, AccountError> {
    uri::parse(&text.replace("$S", SECRET))
}

fn code_at(text: &str, time: u64) -> String {
    parse(text).unwrap().code_at(time).unwrap().expose().to_owned()
}

#[test]
fn quirky_uris_give_the_right_code() {
    for (query, expected) in [
        ("secret=$S", "511190"),
        ("secret=nnsx g5ds mvwc 2nbs", "511190"),
        ("secret=nnsx+g5ds%20mvwc-2nbs", "511190"),
        ("secret=NVQXE3LPOQWWYYLOORSXE3RNG4", "500580"),
        ("secret=NVQXE3LPOQWWYYLOORSXE3RNG4======", "500580"),
        ("secret=NVQXE3LPOQWWYYLOORSXE3RNG4%3D%3D%3D%3D%3D%3D", "500580"),
        ("secret=NVQXE3LPOQWWYYLOORSXE3RNG7", "500580"),
        ("secret=$SQ", "511190"),
        ("secret=$S&amp;digits=8", "74511190"),
        ("secret=$S&amp;amp;digits=8", "74511190"),
        ("secret=$S&algorithm=sha256", "857299"),
        ("SECRET=$S&Algorithm=SHA-256", "857299"),
        ("secret=$S&algorithm=Algorithm.sha256", "857299"),
        ("lock=false&secret=$S&issuer&", "511190"),
        ("secret=$S&algorithm=null&digits=&period=null", "511190"),
        ("secret=$S&digits=7&period=10", "0317556"),
        ("digits=8&image=https://finch.test/a?size=2&secret=$S", "74511190"),
    ] {
        assert_eq!(code_at(&format!("otpauth://totp/Finch:ana?{query}"), 1_700_000_000), expected);
    }
    assert_eq!(code_at("OTPAUTH://TOTP/a?secret=$S&digits=10", 15), "1617621986");
    assert_eq!(code_at("otpauth://totp/a?b=c?digits=8&secret=$S", 1_700_000_000), "74511190");
    assert_eq!(code_at("otpauth://hotp/a?secret=$S&counter=5", 0), "509518");
}

#[test]
fn labels_split_into_issuer_and_name() {
    for (rest, issuer, name) in [
        (
            "/Blue%20Finch:ana+work@finch.test?secret=$S&issuer=Blue+Finch",
            "Blue Finch",
            "ana+work@finch.test",
        ),
        ("/Finch%3A%20EU:ana?secret=$S&issuer=Finch%3A%20EU", "Finch: EU", "ana"),
        ("/Finch%3aana?secret=$S", "Finch", "ana"),
        ("/Finch:ana@host.test:3080?secret=$S", "Finch", "ana@host.test:3080"),
        ("/Blue Finch:ana#7?secret=$S", "Blue Finch", "ana#7"),
        ("/100% Finch:ana?secret=$S", "100% Finch", "ana"),
        ("/Why?:ana?secret=$S", "Why?", "ana"),
        ("/Why?:ana?lock=false&secret=$S", "Why?", "ana"),
        ("/Old:%20ana?secret=$S&issuer=New", "New", "ana"),
        ("/a/b&c?secret=$S", "", "a/b&c"),
        ("?secret=$S", "", ""),
        ("/Ash & Elm:bo?secret=$S&issuer=Ash & Elm&digits=6", "Ash & Elm", "bo"),
        ("/bo?issuer=B&B&secret=$S", "B&B", "bo"),
        ("/bo?secret=$S&amp;issuer=Ash &amp; Elm", "Ash & Elm", "bo"),
        ("/Ash:bo?secret=$S&issuer=Ash&lock", "Ash", "bo"),
        ("/Films+:bo?secret=$S&issuer=Films+", "Films+", "bo"),
        ("/H%E9ron:zo%EB?secret=$S", "Héron", "zoë"),
    ] {
        let details = parse(&format!("otpauth://totp{rest}")).unwrap().details;
        assert_eq!(details, Details::named(issuer, name), "{rest}");
    }
}

#[test]
fn steam_is_recognised_by_its_marks_or_its_name() {
    for (text, is_steam) in [
        ("otpauth://steam/a?secret=$S&digits=6&period=0", true),
        ("otpauth://totp/a?secret=$S&encoder=steam", true),
        ("otpauth://totp/a?secret=$S&steam", true),
        ("otpauth://totp/steam:a?secret=$S&digits=5", true),
        ("otpauth://totp/Steam:a?secret=$S&codeDisplay=%7B%7D", true),
        ("otpauth://totp/Steam:a?secret=$S&digits=6&codeDisplay=%7B%7D", true),
        ("otpauth://totp/Steam:a?secret=$S&issuer=Steam", true),
        ("otpauth://totp/a?secret=$S&issuer=STEAM&digits=null", true),
        ("otpauth://totp/Steam?secret=$S", true),
        ("otpauth://totp/Steam:a?secret=$S&issuer=Steam my games", true),
        ("otpauth://totp/Play?secret=$S&digits=5&deviceid=android%3A7&data=%7B%7D", true),
        ("otpauth://totp/a?secret=$S&steam my games", true),
        ("otpauth://totp/Steam:a?secret=$S&digits=6", false),
        ("otpauth://hotp/Steam:a?secret=$S", false),
        ("otpauth://totp/Steamboat:a?secret=$S", false),
        ("otpauth://totp/Finch:steam?secret=$S", false),
        ("otpauth://totp/a?secret=$S&issuer=Gas & Steam", false),
        ("otpauth://totp/Gas&Steam:a?secret=$S&issuer=Gas&Steam", false),
        ("otpauth://totp/a?secret=$S&digits=5&data=1", false),
    ] {
        assert_eq!(parse(text).unwrap().params == Params::STEAM, is_steam, "{text}");
    }
    assert_eq!(code_at("otpauth://totp/Steam:bo?secret=$S&issuer=Steam", 1_700_000_000), "RKYNK");
}

#[test]
fn text_after_a_secret_never_joins_it() {
    for secret in [
        "$S at the office",
        "$S\tHeron",
        "$S HERON",
        "$S%20at%20work",
        "$S-old",
        "$S (old)",
        "NNSX G5DS MVWC 2NBS work",
        "nnsx g5ds mvwc 2nbs  work",
        "nnsx g5ds mvwc 2nbs\twork",
        "nnsx g5ds mvwc 2nbs at home",
        "nnsx-g5ds-mvwc-2nbs work",
        "nnsx%20g5ds%20mvwc%202nbs work",
        "MFRGGZA= WORK",
    ] {
        let text = format!("otpauth://totp/a?secret={secret}");
        assert_eq!(parse(&text), Err(AccountError::StrayText), "{secret}");
    }
    for secret in
        ["NNSXG5DS MVWC2NBS", "nns xg5 dsm vwc 2nb s", "Nnsx g5ds mvwc 2nbs ", "nn+sxg5d+smvwc2nbs"]
    {
        assert_eq!(code_at(&format!("otpauth://totp/a?secret={secret}"), 1_700_000_000), "511190");
    }
}

#[test]
fn bad_uris_name_the_cause() {
    for (text, expected) in [
        ("https://finch.test/?secret=$S", AccountError::NotAUri),
        ("$S", AccountError::NotAUri),
        ("phonefactor://activate_account?code=1", AccountError::ForMicrosoftApp),
        ("otpauth://totp/a?secret=$S&encoder=yandex", AccountError::UnsupportedKind),
        ("otpauth://totp/a?secret=$S&issuer=a;digits=8", AccountError::GarbledParameters),
        ("otpauth://totp/a?secret=3D$S&issuer=3Da", AccountError::GarbledParameters),
        ("otpauth://yaotp/a?secret=$S", AccountError::UnsupportedKind),
        ("otpauth://totp/a?secret=$S&pin=GEZDG", AccountError::UnsupportedKind),
        ("otpauth://totp/a&secret=$S", AccountError::MissingSecret),
        ("otpauth://totp/a?secret=$S1", AccountError::NotBase32 { position: 17 }),
        ("otpauth://totp/a?secret=$S&algorithm=sha3", AccountError::UnsupportedAlgorithm),
        ("otpauth://totp/a?secret=$S&period=0", AccountError::BadPeriod),
        ("otpauth://totp/a?secret=$S&digits=40", AccountError::BadDigits),
        ("otpauth://totp/a?secret=$S&digits=262", AccountError::BadDigits),
        ("otpauth://hotp/a?secret=$S&counter=-1", AccountError::BadCounter),
        ("otpauth://totp/a?secret=$S&digits=6&digits=8", AccountError::ConflictingParameters),
        (&format!("otpauth://totp/{}?secret=$S", "a".repeat(1025)), AccountError::LabelTooLong),
    ] {
        assert_eq!(parse(text), Err(expected), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_written_uri_reads_back(
        issuer in "[a:?&=+%# /é銀]{0,8}|Steam",
        name in "[a:?&=+%# /é銀]{0,8}|steam",
        key in proptest::collection::vec(any::<u8>(), 1..70),
        params in strategies::any_params(),
    ) {
        let secret = Secret::from_bytes(&key).unwrap();
        let account = Account { details: Details::named(&issuer, &name), params, secret };
        prop_assert_eq!(uri::parse(uri::format(&account).expose()), Ok(account));
    }

    #[test]
    fn whatever_parses_gives_a_code(
        text in "otpauth://(totp|hotp|steam)/\\PC{0,6}\\?secret=[A-Z2-9%]{0,8}(&(digits|period|counter|\\PC)=[0-9]{0,3}){0,3}",
        time: u64,
    ) {
        if let Ok(account) = uri::parse(&text) {
            let code = account.code_at(time).unwrap();
            prop_assert_eq!(code.expose().len(), usize::from(account.params.digits));
        }
    }
}
