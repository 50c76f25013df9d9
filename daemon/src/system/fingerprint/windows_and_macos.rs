//! Fingerprints go through fprintd, which only Linux has. A vault may come from there.

use super::Finger;

const LINUX_ONLY: &str = "fingerprints work only on Linux. Use your PIN or passphrase";

pub(crate) async fn ensure_enrolled() -> Result<(), String> {
    Err(LINUX_ONLY.to_owned())
}

pub(crate) async fn verify() -> Result<Finger, String> {
    Err(LINUX_ONLY.to_owned())
}
