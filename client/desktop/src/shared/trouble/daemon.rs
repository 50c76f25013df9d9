//! The daemon's errors.

use flauth_client::text;
use flauth_common::{
    Error, KeyringError, MethodError, backup::BackupError, token::TokenError, tpm::TpmError,
};

use super::{Remedy, Trouble};
use crate::shared::{gate, rows};

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        // Only the variant's name is logged, as its fields may name accounts.
        let kind = || {
            format!("{error:?}").chars().take_while(char::is_ascii_alphabetic).collect::<String>()
        };
        tracing::info!(kind = kind(), "the daemon refused");
        let say = |sentence: &str| Self::new(sentence);
        match error {
            Error::UnknownRequest => {
                say(tr!("Flauth's background service is left from another version."))
                    .with(Remedy::Restart)
            }
            Error::Internal { cause } => say(&tr!(
                "Flauth's background service failed ({cause}).",
                cause = text::printable(&cause)
            ))
            .with(Remedy::Restart),
            Error::NotAllowed
            | Error::Token(TokenError::Refused { .. } | TokenError::BadLifetime) => {
                say(tr!("That is not allowed."))
            }
            Error::NoVault => say(tr!("There is no vault yet.")),
            Error::VaultExists => {
                say(tr!("A vault already exists, and stays as it is.")).with(Remedy::Security)
            }
            Error::VaultDamaged { .. } => {
                say(tr!("The vault file is damaged or missing, and has been left as it is."))
            }
            Error::Method(error) => error.into(),
            Error::SiteNotLinked => say(tr!("The account is not linked to that site.")),
            Error::Token(TokenError::UnknownName) => {
                say(tr!("There is no token of that name.")).with(Remedy::Tokens)
            }
            Error::Locked => say(tr!("Flauth locked meanwhile, so nothing was changed.")),
            Error::NoMatch => say(tr!("That account is no longer in the vault.")),
            Error::WrongPin { methods, attempts_left, .. } => {
                say(&gate::refusal(methods, attempts_left))
            }
            Error::WrongRecoveryKey => {
                say(tr!("That is not this vault's recovery key. It has 32 letters and digits."))
            }
            Error::WeakPin => say(tr!("A PIN is 4 or more digits, and nothing else.")),
            Error::WeakPassphrase => say(tr!("A passphrase needs 8 or more characters.")),
            Error::VaultChanged => say(tr!(
                "Another program changed the vault's file, so nothing was saved. Check your \
                 accounts, and try again."
            )),
            Error::VaultFull => {
                say(tr!("The vault is full. Emptying the trash makes room.")).with(Remedy::Trash)
            }
            Error::VaultTooNew { .. } => {
                say(tr!("This vault is from a newer version of Flauth. Install that version."))
            }
            Error::Duplicate { label } => {
                say(&tr!("You have this account already, as {name}.", name = rows::shown(&label)))
            }
            Error::BadSite => say(tr!("Give each site as a name such as example.com.")),
            Error::Token(TokenError::BadName) => {
                say(tr!("Use up to 64 letters, digits, dots, dashes or underscores."))
            }
            Error::Token(TokenError::NameTaken) => say(tr!("A token of that name exists.")),
            Error::Keyring(error) => error.into(),
            Error::Account(error) => error.into(),
            Error::Sync(error) => error.into(),
            Error::Backup(error) => error.into(),
            Error::Tpm(error) => Self::from(error).with(Remedy::RecoveryKey),
            Error::TpmUnfit(error) => error.into(),
            other => Self::plain(&other),
        }
    }
}

impl From<MethodError> for Trouble {
    fn from(error: MethodError) -> Self {
        let (sentence, remedy) = match error {
            MethodError::FingerprintOff => (tr!("Fingerprints are off."), Remedy::Security),
            MethodError::FingerprintWithoutPin
            | MethodError::PassphraseWithoutPin
            | MethodError::TpmWithoutPin => {
                (tr!("That needs a PIN. Set one first."), Remedy::Security)
            }
            MethodError::RekeyByRecoveryKey => {
                (tr!("Set a PIN or passphrase first."), Remedy::RecoveryKey)
            }
            MethodError::TpmFull => (
                tr!("The TPM has no room for a second counter. Turn it off and on again."),
                Remedy::Security,
            ),
            MethodError::TpmOnAlready => (tr!("The TPM is on already."), Remedy::RecoveryKey),
            _ => (tr!("The vault does not open that way."), Remedy::Security),
        };
        Self::new(sentence).with(remedy)
    }
}

impl From<KeyringError> for Trouble {
    fn from(error: KeyringError) -> Self {
        Self::new(match error {
            KeyringError::Locked => tr!(
                "Your desktop's keyring is locked, and it holds a part of the vault's key. Try \
                 again, and give it your login password."
            ),
            KeyringError::KeyMissing => tr!(
                "Your desktop's keyring no longer holds this vault's key. The recovery key opens \
                 the vault."
            ),
            _ => tr!(
                "Your desktop's keyring does not answer, and it holds a part of the vault's key. \
                 Logging in again may help."
            ),
        })
        .with(Remedy::RecoveryKey)
    }
}

impl From<TpmError> for Trouble {
    fn from(error: TpmError) -> Self {
        Self::new(match error {
            TpmError::Missing => tr!(
                "No TPM answers. If this computer has one, turn it on in the firmware's settings."
            ),
            TpmError::Forbidden => tr!(
                "Your account may not use the TPM. An administrator can add it to the group “tss”. \
                 Then restart the computer."
            ),
            TpmError::Busy => tr!("The TPM is busy. Try again in a moment."),
            TpmError::UsedUp => {
                tr!("The TPM has had too many wrong PINs, and takes this PIN no more.")
            }
            TpmError::Replaced | TpmError::IndexGone => {
                tr!("The TPM no longer knows this PIN. It was cleared, or is another one.")
            }
            other => return Self::plain(&other),
        })
    }
}

impl From<BackupError> for Trouble {
    fn from(error: BackupError) -> Self {
        let mend = |sentence| Self::new(sentence).with(Remedy::Backups);
        Self::new(match error {
            BackupError::Off => return mend(tr!("Backups are off.").to_owned()),
            BackupError::FolderMissing { folder } => {
                return mend(tr!(
                    "The backup folder {folder} is not there. Connect its drive.",
                    folder = text::printable(&folder)
                ));
            }
            BackupError::OtherDrive { folder } => {
                return mend(tr!(
                    "The backup folder {folder} is not on the drive that it was on. Connect its drive or, if the folder has moved, choose it again.",
                    folder = text::printable(&folder)
                ));
            }
            BackupError::FolderFull { folder } => {
                return mend(tr!(
                    "The backup folder {folder} is full. Make room there.",
                    folder = text::printable(&folder)
                ));
            }
            BackupError::Unwritable { folder, cause } => {
                let [folder, cause] = [folder, cause].map(|it| text::printable(&it));
                return mend(tr!(
                    "The backup folder {folder} cannot be written ({cause}).",
                    folder = folder,
                    cause = cause
                ));
            }
            BackupError::BadFolder => tr!("Choose a folder outside the vault's own."),
            BackupError::WrongKey { has_passphrase: true } => {
                tr!("That is neither the recovery key nor the passphrase that the vault had then.")
            }
            BackupError::WrongKey { .. } => {
                tr!("That is not the recovery key that the vault had then.")
            }
            other => return Self::plain(&other),
        })
    }
}
