//! Setting sync up, and changing its password.

use std::{
    fs::File,
    io::Read,
    path::{self, Path, PathBuf},
};

use flauth_common::{
    Error,
    sync::{Change, Phone, Proxies, Remote, SyncError, SyncReply, SyncRequest, SyncStatus},
};
use flauth_otp::{SecretText, backup};

use super::Failure;
use crate::connection::{ClientError, Connection};

const MAX_CERTIFICATE_BYTES: u64 = 1 << 20;

/// What a [`Change`] still needs. A front end that cannot ask for it has the failure to report.
pub enum Step {
    Done,
    /// A new sync password, for which this is a suggestion.
    ChoosePassword(SecretText),
    /// The sync password that the other machines use.
    GivePassword,
    WrongPassword(Failure),
    WrongPhonePassword(Failure),
    WrongLogin(Failure),
}

impl Step {
    pub fn after(reply: Result<SyncReply, Failure>) -> Result<Self, Failure> {
        let failure = match reply {
            Ok(SyncReply::Done) => return Ok(Self::Done),
            Ok(SyncReply::PasswordNeeded { suggestion }) => {
                return Ok(suggestion.map_or(Self::GivePassword, Self::ChoosePassword));
            }
            Ok(_) => return Err(ClientError::BadReply.into()),
            Err(failure) => failure,
        };
        let Some(Error::Sync(error)) = failure.daemon_error() else { return Err(failure) };
        match error {
            SyncError::WrongPassword => Ok(Self::WrongPassword(failure)),
            SyncError::WrongPhonePassword => Ok(Self::WrongPhonePassword(failure)),
            // Some servers answer a wrong password with 403.
            SyncError::LoginRefused | SyncError::Http { status: 403, .. } => {
                Ok(Self::WrongLogin(failure))
            }
            _ => Err(failure),
        }
    }
}

/// The answers so far, in setting sync up.
pub struct Connecting {
    pub password: Option<SecretText>,
    remote: Remote,
    phone: Option<Phone>,
    is_phone_password_weak: bool,
}

impl Connecting {
    pub fn new(remote: Remote, password: Option<SecretText>, phone: Option<Phone>) -> Self {
        Self { password, remote, phone, is_phone_password_weak: false }
    }

    pub fn change(&self) -> Change {
        let Self { password, remote, phone, .. } = self;
        let proxies = Proxies::from_env().filter(|_| !matches!(remote, Remote::Folder { .. }));
        Change::Connect {
            remote: remote.clone().into(),
            password: password.clone(),
            phone: phone.clone(),
            proxies,
        }
    }

    pub fn has_phone_file(&self) -> bool {
        self.phone.is_some()
    }

    pub fn has_phone_password(&self) -> bool {
        self.phone.as_ref().is_some_and(|phone| phone.password.is_some())
    }

    pub fn set_phone_password(&mut self, typed: SecretText) {
        self.is_phone_password_weak = backup::is_weak_password(&typed);
        self.phone.iter_mut().for_each(|phone| phone.password = Some(typed.clone()));
    }

    /// Whether the phone's file will only be read, unless the user agrees to its weak password.
    pub fn owes_consent(&self) -> bool {
        self.is_phone_password_weak && self.phone.as_ref().is_some_and(|phone| !phone.write_if_weak)
    }

    pub fn consent(&mut self) {
        self.phone.iter_mut().for_each(|phone| phone.write_if_weak = true);
    }
}

pub(crate) fn is_server(address: &str) -> bool {
    address.contains("://") && !address.starts_with("file://")
}

pub fn folder(address: &str, below: &str) -> Result<String, Failure> {
    let folder = Path::new(address.strip_prefix("file://").unwrap_or(address));
    // Otherwise an address without its scheme would quietly become a folder that nothing syncs.
    if !folder.is_absolute() && !folder.starts_with(".") && !folder.is_dir() {
        return Err(Failure::usage(
            "start a server's address with https://, and a new folder with / or ./",
        ));
    }
    let folder = path::absolute(folder.join(below.trim_start_matches('/')));
    let folder: PathBuf =
        folder.map_err(Failure::cannot("find the folder"))?.components().collect();
    let path = folder.into_os_string().into_string();
    path.map_err(|_| Failure::usage("the folder's path is not UTF-8. Choose another"))
}

pub fn read_certificates(path: &Path) -> Result<String, Failure> {
    let mut pem = String::new();
    File::open(path)
        .and_then(|file| file.take(MAX_CERTIFICATE_BYTES).read_to_string(&mut pem))
        .map_err(Failure::cannot(format_args!("read {} as PEM", path.display())))?;
    Ok(pem)
}

/// `None` while sync is off, or the vault is locked and has not synced here.
pub fn status(daemon: &mut Connection) -> Result<Option<SyncStatus>, ClientError> {
    match daemon.sync(SyncRequest::Status)? {
        SyncReply::Status(status) => Ok(status),
        _ => Err(ClientError::BadReply),
    }
}

/// The status of sync, if a rekey has stopped it.
pub(crate) fn stopped_status(daemon: &mut Connection) -> Result<Option<SyncStatus>, ClientError> {
    let stopped = Some(&Error::Sync(SyncError::StoppedByRekey));
    Ok(status(daemon)?.filter(|it| it.last_error.iter().any(|(_, why)| why.cause() == stopped)))
}
