//! `backup-otpauth.flauth`, the bridge to the phone app.

use std::collections::HashSet;

use flauth_common::{
    Error,
    sync::{Phone, PhoneFile, SyncError},
};
use flauth_otp::{
    Account, SecretText,
    backup::{self, DEFAULT_ITERATIONS},
    import::{Body, Contents, FileError},
    uri,
};

use super::remote::{File, Remote};
use crate::{
    system::crypto::{self, off_thread},
    vault::{Entry, sync_data::Keys},
};

/// Enough of the start of a file to hold its random salt.
const HEAD_BYTES: usize = 128;

/// The phone's file as it was found.
pub(crate) struct Found {
    /// `None` if it is missing.
    pub(crate) bytes: Option<Vec<u8>>,
    pub(crate) accounts: Vec<Account>,
    /// The lines that are no account, which rewriting the file would lose.
    pub(crate) bad_lines: Vec<String>,
    pub(crate) is_encrypted: bool,
    /// The present password that opened it, or else the one for a new file.
    password: SecretText,
    may_write: bool,
    pub(crate) has_former_password: bool,
    /// The head of the upload of ours that it is the remains of.
    pub(crate) stump_of: Option<String>,
}

/// Those that the file may be under.
pub(crate) struct Passwords {
    /// The one for a new file.
    first: SecretText,
    /// The sync password, if the phone has one of its own.
    second: Option<SecretText>,
    former: Vec<SecretText>,
    write_if_weak: bool,
}

/// The heads of our own uploads, by which to know what a server has left of one.
#[derive(Default)]
pub(crate) struct Uploads {
    /// Those that were not seen to arrive whole.
    pub(crate) unfinished: Vec<String>,
    pub(crate) last: Option<String>,
}

/// The inner error is a file that cannot be opened.
pub(crate) async fn fetch(
    remote: &Remote,
    passwords: Passwords,
    uploads: Uploads,
) -> Result<Result<Found, SyncError>, Error> {
    let bytes = remote.read_settled(File::Phone, is_whole).await?;
    off_thread(move || Ok(Found::open(bytes, &passwords, uploads))).await
}

/// What tells this upload from any other.
pub(crate) fn head(file: &str) -> String {
    file.chars().take(HEAD_BYTES).collect()
}

/// Whether `bytes` can be what a server made of the upload with this head.
pub(crate) fn remains_of(head: &str, bytes: &[u8]) -> bool {
    // A file system that lost a write may have given the file its size all the same.
    let written = bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
    head.bytes().zip(&bytes[..written]).all(|(ours, theirs)| ours == *theirs)
}

impl Passwords {
    pub(crate) fn new(phone: &Phone, sync: &Keys, former: &[SecretText]) -> Self {
        Self {
            first: phone.password.as_ref().unwrap_or(&sync.password).clone(),
            second: phone.password.as_ref().map(|_| sync.password.clone()),
            former: former.to_vec(),
            write_if_weak: phone.write_if_weak,
        }
    }

    fn may_write_under(&self, password: &SecretText) -> bool {
        self.write_if_weak || !backup::is_weak_password(password)
    }

    /// Each with whether it is a former one.
    fn all(&self) -> impl Iterator<Item = (&SecretText, bool)> {
        let present =
            [&self.first].into_iter().chain(&self.second).map(|password| (password, false));
        present.chain(self.former.iter().map(|password| (password, true)))
    }
}

impl Uploads {
    /// Such a file holds nothing that the vault lacks, so it is replaced unread.
    fn damaged_as(self, bytes: &[u8]) -> Option<String> {
        let is_last = |head: &String| bytes.starts_with(head.as_bytes()) && !is_whole(bytes);
        let unfinished = self.unfinished.into_iter().find(|head| remains_of(head, bytes));
        unfinished.or(self.last.filter(is_last))
    }
}

impl Found {
    fn open(
        bytes: Option<Vec<u8>>,
        passwords: &Passwords,
        uploads: Uploads,
    ) -> Result<Self, SyncError> {
        let stump_of = bytes.as_ref().and_then(|bytes| uploads.damaged_as(bytes));
        let (mut password, mut has_former_password) = (&passwords.first, false);
        let file = bytes.as_deref().filter(|_| stump_of.is_none());
        let (contents, is_encrypted) = match file.map(backup::read_flauth) {
            None => (Ok(Contents::default()), true),
            Some(Ok(Body::Plain(contents))) => (Ok(contents), false),
            Some(Ok(Body::Encrypted(file))) => {
                let mut verdict = Err(FileError::WrongPassword);
                // All are tried in any case, so that the time taken tells a server nothing.
                for (tried, is_former) in passwords.all() {
                    let opened = file.open(tried);
                    let fits =
                        |result: &Result<_, _>| !matches!(result, Err(FileError::WrongPassword));
                    if !fits(&verdict) && fits(&opened) {
                        (verdict, has_former_password) = (opened, is_former);
                        password = if is_former { password } else { tried };
                    }
                }
                (verdict, true)
            }
            Some(Err(error)) => (Err(error), false),
        };
        // What we may not write under the phone's own password, we wrote under the sync password.
        if let (Some(_), Some(second), false) =
            (&stump_of, &passwords.second, passwords.may_write_under(password))
        {
            password = second;
        }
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
            has_former_password,
            may_write: passwords.may_write_under(password),
            password: password.clone(),
        })
    }

    /// A file with those of `listed` that the phone shows correctly. Unless `always`, there is
    /// none if it would say what this one says.
    pub(crate) fn successor(
        &self,
        listed: &[Entry],
        always: bool,
    ) -> Result<(PhoneFile, Option<String>), Error> {
        // The phone knows an account by the text of its secret, so the file's own spelling stays.
        let in_file: HashSet<_> = self.accounts.iter().map(|account| &account.secret).collect();
        let as_in_file = |Entry { account, .. }: &Entry| {
            let secret = in_file.get(&account.secret).copied().unwrap_or(&account.secret).clone();
            Account { secret, ..account.clone() }
        };
        let (shown, left_out): (Vec<_>, Vec<_>) = listed
            .iter()
            .map(as_in_file)
            .partition(|account| backup::phone_gives_right_codes(account.params));
        if !always
            && self.stump_of.is_none()
            && self.is_encrypted
            && !self.has_former_password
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_upload_is_known_wherever_it_was_cut_and_no_other_file_passes_for_it() {
        let account = uri::parse("otpauth://totp/ana?secret=NNSXG5DSMVWC2NBS").unwrap();
        let [ours, theirs] = [(); 2]
            .map(|()| backup::flauth(std::slice::from_ref(&account), &"pw".into(), 1).unwrap());
        let is_ours = |bytes: &[u8]| {
            Uploads { unfinished: vec![head(&ours)], last: None }.damaged_as(bytes).is_some()
        };
        for length in 0..=ours.len() {
            let mut left = ours.as_bytes()[..length].to_vec();
            assert!(is_ours(&left));
            left.resize(ours.len(), 0);
            assert!(is_ours(&left));
        }
        assert!(!is_ours(theirs.as_bytes()) && !is_ours(&theirs.as_bytes()[..HEAD_BYTES]));
    }
}
