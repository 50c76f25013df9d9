//! What the first release offered.

pub(crate) mod commands;
pub(crate) mod items;
pub(crate) mod protocol;

/// The secret is that of RFC 4226, and `DOOR_CODES` are the RFC's first codes.
pub(crate) const DOOR: &str =
    "otpauth://hotp/Door:ana?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&issuer=Door&counter=0";
pub(crate) const DOOR_CODES: [&str; 4] = ["755224", "287082", "359152", "969429"];

/// The period is so long that the code is `FINCH_CODE` until the year 2286, so no test sees it turn.
pub(crate) const FINCH: &str =
    "otpauth://totp/Finch:ana?secret=JBSWY3DPEHPK3PXP&issuer=Finch&period=10000000000";
pub(crate) const FINCH_CODE: &str = "282760";
pub(crate) const FINCH_NEXT_CODE: &str = "996554";
pub(crate) const FINCH_PERIOD: u64 = 10_000_000_000;

/// This account has the usual parameters, so the phone's file takes it.
pub(crate) const WREN: &str = "otpauth://totp/Wren:bo?secret=NNSXG5DSMVWC2NBS&issuer=Wren";

/// Sync takes only a strong password.
pub(crate) const FILE_PASSWORD: &str = "gravel otter plum violin";
