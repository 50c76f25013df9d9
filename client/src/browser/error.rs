//! Why the host refuses a request, and how the extension is told.

use flauth_common::{Error, KeyringError};
use flauth_otp::{
    AccountError,
    import::{FileError, Reason},
};
use serde::Serialize;

use crate::{connection::ClientError, text};

#[derive(Debug, thiserror::Error)]
pub(super) enum HostError {
    #[error(transparent)]
    Client(#[from] ClientError),
    #[error(
        "the extension and the host are of different releases. Run `flauthctl browser install`, \
         and reload the extension"
    )]
    BadRequest,
    #[error("the answer is more than a browser accepts. Unlink sites that you no longer use")]
    TooLarge,
    #[error("no QR code for an authenticator is in sight. Scroll until all of it shows")]
    NoQrCode,
    #[error("several accounts' QR codes are in sight. Scroll or zoom until only one shows")]
    SeveralQrCodes,
    #[error(
        "this QR code is an export from another app. Give a picture of it to `flauthctl import`"
    )]
    TransferCode,
    #[error("the account cannot be used: {0}")]
    UnusableAccount(Reason),
    #[error("the setup key cannot be used: {0}")]
    Key(AccountError),
    #[error(transparent)]
    Picture(FileError),
    #[error("no QR code has been read. Choose “Add from this page” again")]
    NothingScanned,
    #[error("{0}")]
    Clipboard(String),
    #[error("{0}")]
    Window(String),
}

impl From<Error> for HostError {
    fn from(error: Error) -> Self {
        Self::Client(error.into())
    }
}

impl From<AccountError> for HostError {
    fn from(error: AccountError) -> Self {
        Self::UnusableAccount(error.into())
    }
}

#[derive(Serialize)]
pub(super) struct Refusal {
    /// The few cases that the first release's extension tells apart.
    kind: &'static str,
    /// In English, and for a terminal's user.
    message: String,
    /// The extension words each of these itself, in client/extension/popup/trouble.js.
    reason: &'static str,
    /// What those words name.
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<String>,
}

impl From<HostError> for Refusal {
    fn from(error: HostError) -> Self {
        let reason = error.reason();
        let kind = match reason {
            "locked" | "wrong_pin" | "not_linked" | "bad_request" => reason,
            _ => "failed",
        };
        Self { kind, message: text::sentence(&error), reason, subject: error.subject() }
    }
}

impl HostError {
    fn reason(&self) -> &'static str {
        match self {
            Self::Client(ClientError::Daemon(error)) => daemon_reason(error),
            Self::Client(ClientError::OtherProtocol(_) | ClientError::BadReply) => "old_daemon",
            Self::Client(_) => "unreachable",
            Self::BadRequest => "bad_request",
            Self::NoQrCode | Self::NothingScanned => "no_qr_code",
            Self::SeveralQrCodes => "several_qr_codes",
            Self::TransferCode => "transfer_code",
            Self::UnusableAccount(Reason::Account(error)) | Self::Key(error) => {
                account_reason(*error)
            }
            Self::UnusableAccount(_) => "unusable_account",
            Self::Picture(_) => "picture",
            Self::Window(_) => "window",
            Self::TooLarge | Self::Clipboard(_) => "failed",
        }
    }

    fn subject(&self) -> Option<String> {
        match self {
            Self::Client(ClientError::Daemon(Error::Duplicate { label })) => {
                Some(text::printable(label))
            }
            Self::Key(AccountError::NotBase32 { position }) => Some(position.to_string()),
            _ => None,
        }
    }
}

fn daemon_reason(error: &Error) -> &'static str {
    match error {
        Error::Locked | Error::NoVault => "locked",
        Error::WrongPin { .. } | Error::LockedOut { .. } => "wrong_pin",
        Error::SiteNotLinked => "not_linked",
        Error::UnknownRequest => "old_daemon",
        Error::Keyring(KeyringError::KeyMissing) => "key_missing",
        Error::Keyring(_) => "keyring",
        Error::Fingerprint { .. } => "fingerprint",
        Error::VaultDamaged { .. } => "vault_damaged",
        Error::VaultTooNew { .. } => "vault_too_new",
        Error::VaultChanged => "vault_changed",
        Error::VaultFull => "vault_full",
        Error::Storage { .. } => "storage",
        Error::NoMatch => "no_account",
        Error::Duplicate { .. } => "duplicate",
        Error::Account(error) => account_reason(*error),
        _ => "failed",
    }
}

fn account_reason(error: AccountError) -> &'static str {
    match error {
        AccountError::NotBase32 { .. } => "key_character",
        AccountError::StrayText => "key_stray_text",
        AccountError::TooManyTags => "too_many_sites",
        AccountError::ForMicrosoftApp | AccountError::ForOktaApp | AccountError::ForVendorApp => {
            "vendor_app"
        }
        _ => "unusable_account",
    }
}
