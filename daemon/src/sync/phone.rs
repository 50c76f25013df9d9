//! `backup-otpauth.flauth`, the bridge to the phone app.

use std::collections::HashSet;

use flauth_otp::{
    Account, SecretText,
    backup::{self, DEFAULT_ITERATIONS},
    import::{Body, Contents, FileError},
    uri,
};
use flauth_proto::{
    Error,
    sync::{Phone, PhoneFile, SyncError},
};

use super::remote::{File, Remote};
use crate::{
    crypto::{self, off_thread},
    vault::Entry,
};

/// Enough of the start of a file to hold its random salt.
const HEAD_BYTES: usize = 128;

/// The phone's file as it was found.
pub(super) struct Found {
    /// `None` if it is missing.
    pub(super) bytes: Option<Vec<u8>>,
    pub(super) accounts: Vec<Account>,
    /// The lines that are no account, which rewriting the file would lose.
    pub(super) bad_lines: Vec<String>,
    pub(super) is_encrypted: bool,
    /// The password that opened it, or else the one for a new file.
    password: SecretText,
    may_write: bool,
    /// The head of the upload of ours that it is the remains of.
    pub(super) stump_of: Option<String>,
}

/// The inner error is a file that cannot be opened. `unfinished` has the heads of our uploads
/// that may have been cut short.
pub(super) async fn fetch(
    remote: &Remote,
    phone: &Phone,
    sync_password: &SecretText,
    unfinished: Vec<String>,
) -> Result<Result<Found, SyncError>, Error> {
    let bytes = remote.read_settled(File::Phone, is_whole).await?;
    let (phone, sync_password) = (phone.clone(), sync_password.clone());
    off_thread(move || Ok(Found::open(bytes, &phone, &sync_password, unfinished))).await
}

/// What tells this upload from any other.
pub(super) fn head(file: &str) -> String {
    file.chars().take(HEAD_BYTES).collect()
}

impl Found {
    fn open(
        bytes: Option<Vec<u8>>,
        phone: &Phone,
        sync_password: &SecretText,
        unfinished: Vec<String>,
    ) -> Result<Self, SyncError> {
        let stump_of = bytes.as_ref().and_then(|bytes| {
            let is_start = |head: &String| head.bytes().zip(bytes).all(|(a, b)| a == *b);
            unfinished.into_iter().find(is_start).filter(|_| !is_whole(bytes))
        });
        let mut password = phone.password.as_ref().unwrap_or(sync_password);
        let file = bytes.as_deref().filter(|_| stump_of.is_none());
        let (contents, is_encrypted) = match file.map(backup::read_flauth) {
            None => (Ok(Contents::default()), true),
            Some(Ok(Body::Plain(contents))) => (Ok(contents), false),
            // Both are tried in any case, so that the time taken tells a server nothing.
            Some(Ok(Body::Encrypted(file))) => {
                match (
                    file.open(password),
                    phone.password.as_ref().map(|_| file.open(sync_password)),
                ) {
                    (Err(FileError::WrongPassword), Some(second)) => {
                        password = sync_password;
                        (second, true)
                    }
                    (first, _) => (first, true),
                }
            }
            Some(Err(error)) => (Err(error), false),
        };
        let contents = contents.map_err(|error| match error {
            FileError::WrongPassword => SyncError::WrongPhonePassword,
            _ => SyncError::PhoneFileDamaged,
        })?;
        let bad_lines =
            contents.skipped.iter().map(|line| format!("{} ({})", line.place, line.reason));
        Ok(Self {
            stump_of,
            bytes,
            bad_lines: bad_lines.collect(),
            accounts: contents.into_accounts(),
            is_encrypted,
            may_write: phone.write_if_weak || !backup::is_weak_password(password),
            password: password.clone(),
        })
    }

    /// A file with those of `listed` that the phone shows correctly. Unless `always`, there is
    /// none if it would say what this one says.
    pub(super) fn successor(
        &self,
        listed: &[Entry],
        always: bool,
    ) -> Result<(PhoneFile, Option<String>), Error> {
        let (shown, left_out): (Vec<_>, Vec<_>) = listed
            .iter()
            .map(|entry| entry.account.clone())
            .partition(|account| backup::phone_gives_right_codes(account.params));
        if !always
            && self.stump_of.is_none()
            && self.is_encrypted
            && lines(&shown) == lines(&self.accounts)
        {
            return Ok((PhoneFile::Untouched, None));
        }
        if !self.may_write {
            return Ok((PhoneFile::ReadOnly, None));
        }
        let file =
            backup::flauth(&shown, &self.password, DEFAULT_ITERATIONS).map_err(crypto::internal)?;
        backup::verify(file.as_bytes(), Some(&self.password), &shown).map_err(crypto::internal)?;
        let written = PhoneFile::Written {
            accounts: shown.len().try_into().unwrap_or(u32::MAX),
            left_out: left_out.iter().map(|account| account.details.label()).collect(),
        };
        Ok((written, Some(file)))
    }
}

fn is_whole(bytes: &[u8]) -> bool {
    !bytes.is_empty() && backup::read_flauth(bytes).is_ok()
}

/// What a file says of these accounts. The phone has an order of its own, which is no change.
fn lines(accounts: &[Account]) -> HashSet<String> {
    accounts.iter().map(|account| uri::format(account).expose().to_owned()).collect()
}
