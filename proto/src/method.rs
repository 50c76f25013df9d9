//! Why a request does not fit the way that the vault unlocks.

use serde::{Deserialize, Serialize};

/// Why a request does not fit the way that the vault unlocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum MethodError {
    #[error("the vault does not open that way. `flauthctl status` says how it does")]
    NotSet,
    #[error("fingerprints are off. Run `flauthctl fingerprint enable`")]
    FingerprintOff,
    #[error("this vault opens without asking. Set a PIN first: `flauthctl passwd --pin`")]
    FingerprintWithoutPin,
    #[error("that is for a vault with a PIN. Use `flauthctl passwd` without it")]
    PassphraseWithoutPin,
    #[error("set a PIN or passphrase first, with `flauthctl passwd --recovery`")]
    RekeyByRecoveryKey,
    #[error("the TPM guards a PIN, and this vault has none. Set one with `flauthctl passwd --pin`")]
    TpmWithoutPin,
    #[error("the TPM is on already. To arm it anew, run `flauthctl passwd --recovery`")]
    TpmOnAlready,
    #[error(
        "the TPM has no room for a new counter beside the PIN's own. Run `flauthctl passwd \
         --recovery`, which frees that first, or turn the TPM off and on again, which rekeys"
    )]
    TpmFull,
}
