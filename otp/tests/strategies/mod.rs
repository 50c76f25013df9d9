//! Random values for the property tests.

use flauth_otp::{Algorithm, Kind, Params};
use proptest::prelude::*;

pub(crate) fn any_params() -> impl Strategy<Value = Params> {
    let kind = prop_oneof![
        (1..=u64::MAX).prop_map(|period| Kind::Totp { period }),
        any::<u64>().prop_map(|counter| Kind::Hotp { counter }),
    ];
    let algorithm =
        proptest::sample::select(&[Algorithm::Sha1, Algorithm::Sha256, Algorithm::Sha512]);
    prop_oneof![
        Just(Params::STEAM),
        Just(Params::default()),
        (kind, algorithm, 1..=10u8).prop_map(|(kind, algorithm, digits)| Params {
            kind,
            algorithm,
            digits
        }),
    ]
}
