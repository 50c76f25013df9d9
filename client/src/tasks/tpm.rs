//! The TPM's part in the PIN, and what gets round it.

use flauth_common::{Status, tpm::TpmStatus};

use crate::connection::{ClientError, Connection};

/// A way to the accounts that the chip does not limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bypass {
    RecoveryKey,
    Passphrase,
    Fingerprint,
    Tokens,
    Sync,
    /// Older ones may take a former passphrase or recovery key.
    Backups,
}

/// It is quick, as it leaves the chip alone.
pub fn is_on(daemon: &mut Connection) -> Result<bool, ClientError> {
    daemon.tpm_status(false).map(|status| status.is_on)
}

pub fn status(daemon: &mut Connection) -> Result<TpmStatus, ClientError> {
    daemon.tpm_status(true)
}

pub fn bypasses(daemon: &mut Connection) -> Result<Vec<Bypass>, ClientError> {
    let Status { methods, has_backups, has_sync, .. } = daemon.status()?;
    // Whatever the daemon does not tell of may exist.
    let grants = daemon.list_tokens();
    let found = [
        (Bypass::RecoveryKey, true),
        (Bypass::Passphrase, methods.passphrase),
        (Bypass::Fingerprint, methods.fingerprint),
        (Bypass::Tokens, !grants.is_ok_and(|grants| grants.is_empty())),
        (Bypass::Sync, has_sync != Some(false)),
        (Bypass::Backups, has_backups != Some(false)),
    ];
    Ok(found.into_iter().filter_map(|(bypass, exists)| exists.then_some(bypass)).collect())
}
