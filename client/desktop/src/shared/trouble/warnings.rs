//! The warnings in the daemon's status, and the findings of a health check.

use flauth_client::{tasks::health::Finding, text};
use flauth_common::{Warning, backup::Ahead};

use super::{Remedy, Trouble};
use crate::words;

impl From<Warning> for Trouble {
    fn from(warning: Warning) -> Self {
        match warning {
            Warning::Failing(error) => error.into(),
            Warning::TokensUnusable(error) => Self::from(error).after(tr!("No token works.")),
            Warning::LogIncomplete(error) => Self::from(error).after(tr!("The log is missing entries.")),
            Warning::BackupFailed(error) => Self::from(&error).after(tr!("The last backup failed.")).with(Remedy::Backups),
            Warning::SyncFailing(error) => Self::from(&error).after(tr!("Sync keeps failing.")).with(Remedy::Sync),
            Warning::SyncNeedsUser(error) => Self::from(&error).with(Remedy::Sync),
            Warning::SyncOverdue => Self::new(tr!("A change has waited over a day to be synced.")).with(Remedy::Sync),
            Warning::ClockSkew { seconds } => Self::new(tr!(
                "This computer's clock differs from the server's by {seconds} s. If the server is right, codes will be wrong: set the clock.",
                seconds = seconds.unsigned_abs()
            )).with(Remedy::Sync),
            Warning::ConflictCopies { .. } => Self::new(tr!(
                "The sync folder holds conflict copies of sync's files, which keep destroyed secrets \
                 and open with old passwords. One may have the only copy of an account."
            )),
            Warning::ReplacedVaultKept { path } => Self::new(tr!(
                "The vault's file was replaced by an older or another one, so accounts may be missing \
                 and counted codes may repeat. What it replaced is kept as {path}.",
                path = text::printable(&path)
            )),
            Warning::FewTpmTries { left } => Self::new(tr!(
                "Many wrong PINs were tried. The TPM allows {count} more, and then only the recovery key opens the vault.",
                count = left
            )),
            Warning::OldDeviceKey | Warning::OldDeviceKeyOutOfReach => Self::new(tr!(
                "An old key is still in a keyring, and opens old copies of the vault. Get a new recovery key."
            )).with(Remedy::Security),
            Warning::RecoveryKeyUnchecked => Self::new(tr!(
                "You may not have kept your recovery key. Without it, a forgotten PIN loses every account."
            )),
            Warning::BackupAhead(Ahead { accounts: Some(0), .. }) => Self::new(tr!(
                "A backup has a later note or counter than this vault."
            )).with(Remedy::Backups),
            Warning::BackupAhead(Ahead { accounts: Some(count), .. }) => Self::new(tr!(
                "A backup holds {accounts} that this vault lacks.",
                accounts = words::accounts(count)
            )).with(Remedy::Backups),
            Warning::BackupAhead(_) => Self::new(tr!(
                "A backup that this vault cannot open may hold accounts that it lacks."
            )).with(Remedy::Backups),
            Warning::ClockBehind { .. } => Self::new(tr!(
                "This computer's clock is behind the vault's last save, so codes are wrong. Set it."
            )),
            Warning::TpmDidNotCount => Self::new(tr!(
                "The TPM did not count a wrong PIN, so it may not limit guesses."
            )).with(Remedy::Security),
            Warning::VaultReplaced
            | Warning::VaultChanged
            | Warning::DamagedVaultKept { .. }
            | Warning::VaultIsCopy { .. }
            | Warning::BadSettings { .. }
            | Warning::LockoutAfterDamage { .. }
            | Warning::DeviceKeyFromBeforeTpm { .. }
            | Warning::SyncFileKept { .. } => Self::plain(&warning),
        }
    }
}

impl From<&Finding> for Trouble {
    fn from(finding: &Finding) -> Self {
        let backups = |sentence: &str| Self::new(sentence).with(Remedy::Backups);
        let browser = |sentence: &str| Self::new(sentence).with(Remedy::Browser);
        match finding {
            Finding::Fact(fact) => Self::plain(fact),
            Finding::Error(error) => error.into(),
            Finding::Warning(warning) => warning.into(),
            Finding::ClockUnset { .. } => Self::new(tr!(
                "It is not set automatically, and a wrong clock gives wrong codes. Turn that on in your system's settings."
            )),
            Finding::ClockUnkept => Self::new(tr!("Nothing keeps it synchronised.")),
            Finding::ClockUnknown { .. } => {
                Self::new(tr!("The system does not say whether it is synchronised."))
            }
            Finding::ServiceStopped => Self::new(tr!("Installed but stopped.")),
            Finding::AccountsLocked => Self::new(tr!("Not checked while locked.")),
            Finding::DecimalSteam { label, .. } => {
                Self::new(tr!("{name} is set to decimal codes, which Steam refuses.", name = label))
            }
            Finding::MaybeSteam { label, .. } => {
                Self::new(tr!("{name} has five digits, like Steam.", name = label))
            }
            Finding::BackupMissing => backups(tr!("The newest backup is gone from its folder, or damaged.")),
            Finding::BackupUnchecked => backups(tr!("The newest backup could not be checked, as its drive is away or does not answer.")),
            Finding::BackupBehind => backups(tr!("A change is still to be backed up.")),
            Finding::BackupsShareDisk { .. } => backups(tr!(
                "That folder is on this computer's own disk. It helps only if something copies it elsewhere."
            )),
            Finding::GuessablePassphrase => Self::new(tr!(
                "Backups open with a passphrase that could be guessed. Change it if it is still yours, and then get a new recovery key."
            )).with(Remedy::Security),
            Finding::KeyBesideBackups { file } => Self::new(tr!(
                "Your recovery key lies beside the backups that it opens. Move {file} elsewhere.",
                file = file
            )),
            Finding::OnlySync => {
                backups(tr!("Off; sync keeps a copy, but passes mistakes on too."))
            }
            Finding::NoCopy { accounts: None } => backups(tr!("Your accounts have no backup.")),
            Finding::NoCopy { accounts: Some(count) } => backups(&tr!(
                "Neither a backup nor sync is set up, so losing this computer loses {accounts}.",
                accounts = words::accounts(*count)
            )),
            Finding::NoExtension => browser(tr!("Not installed.")),
            Finding::OldExtension => browser(tr!("Its files are missing or of another release.")),
            Finding::NoBrowser => browser(tr!("No browser was found that can reach Flauth.")),
            Finding::HostUnregistered | Finding::OtherHost { .. } => {
                browser(tr!("It is not set up for this copy of Flauth."))
            }
        }
    }
}

impl Trouble {
    fn after(self, lead: &str) -> Self {
        Self { sentence: format!("{lead} {}", self.sentence), ..self }
    }
}
