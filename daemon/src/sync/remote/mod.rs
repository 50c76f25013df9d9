//! The place that the machines share: a folder on a WebDAV server or on this machine.

mod dial;
mod folder;
mod http;
pub(crate) mod listing;
mod proxy;
mod route;
mod webdav;

use std::time::Duration;

use flauth_common::{
    Error,
    sync::{Proxies, Remote as Settings, SyncError},
};

pub(crate) use self::folder::watch;
use self::{folder::Folder, webdav::WebDav};
use crate::system::crypto;

pub(crate) const MAX_FILE_BYTES: usize = 64 << 20;
const MAX_MACHINES: usize = 100;
const MACHINES_FOLDER: &str = "flauthd";
const PHONE_FILE: &str = "backup-otpauth.flauth";
/// Some servers show a file while it is being uploaded, so a broken one gets a second look.
const SECOND_LOOK: Duration = Duration::from_secs(1);
/// If a server asks for more, that is left to the next sync.
const LONGEST_PAUSE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
pub(crate) enum File<'a> {
    Phone,
    Machine(&'a str),
}

impl File<'_> {
    pub(crate) fn not_stored(self) -> SyncError {
        SyncError::NotStored { name: self.segments().join("/") }
    }

    fn segments(&self) -> Vec<&str> {
        match self {
            Self::Phone => vec![PHONE_FILE],
            Self::Machine(name) => vec![MACHINES_FOLDER, name],
        }
    }
}

/// What reading a file back showed.
pub(crate) enum Upload {
    Stored,
    /// What is there in its place.
    Differs(Option<Vec<u8>>),
}

/// A file in the machines' folder.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Listed {
    pub(crate) name: String,
    /// Unix seconds.
    pub(crate) modified: Option<u64>,
}

pub(crate) enum Remote {
    WebDav(Box<WebDav>),
    Folder(Folder),
}

impl Remote {
    /// Checks the settings. Nothing is sent yet. Without `proxies`, the daemon's own count.
    pub(crate) async fn new(settings: &Settings, proxies: Option<&Proxies>) -> Result<Self, Error> {
        Ok(match settings {
            Settings::Folder { path } => Self::Folder(Folder::new(path)?),
            Settings::WebDav { url, path, user, password, certificates, allow_http } => {
                let folder = webdav::folder_url(url, path)?;
                let proxies = proxies.cloned().or_else(Proxies::from_env).unwrap_or_default();
                let trusted = certificates.clone();
                let client =
                    http::Client::new(&folder, user, password, trusted, *allow_http, proxies);
                Self::WebDav(Box::new(WebDav { client: client.await?, folder }))
            }
        })
    }

    /// Creates whichever folders are missing.
    pub(crate) async fn prepare(&self) -> Result<(), Error> {
        match self {
            Self::WebDav(server) => server.prepare().await,
            Self::Folder(folder) => folder.prepare().await,
        }
    }

    /// The machines' files, or `None` if their folder is missing.
    pub(crate) async fn machines(&self) -> Result<Option<Vec<Listed>>, Error> {
        let listed = match self {
            Self::WebDav(server) => server.list().await?,
            Self::Folder(folder) => folder.list().await?,
        };
        let Some(mut files) = listed else { return Ok(None) };
        files.retain(|file| is_machine_name(&file.name));
        files.sort_by(|a, b| a.name.cmp(&b.name));
        if files.len() > MAX_MACHINES {
            let what = format!("a folder with more than {MAX_MACHINES} machines' files");
            return Err(SyncError::TooLarge { what }.into());
        }
        Ok(Some(files))
    }

    /// `None` only if the remote says that there is no such file.
    pub(crate) async fn read(&self, file: File<'_>) -> Result<Option<Vec<u8>>, Error> {
        match self {
            Self::WebDav(server) => server.read(file).await,
            Self::Folder(folder) => folder.read(file).await,
        }
    }

    /// Reads a file, and reads it once more if it does not look whole.
    pub(crate) async fn read_settled(
        &self,
        file: File<'_>,
        is_whole: fn(&[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>, Error> {
        let Some(bytes) = self.read(file).await? else { return Ok(None) };
        let whole = crypto::off_thread(move || Ok(is_whole(&bytes).then_some(bytes)));
        if let Some(bytes) = whole.await? {
            return Ok(Some(bytes));
        }
        pause(SECOND_LOOK).await;
        self.read(file).await
    }

    /// It does not count until [`Self::read_back`] has seen it.
    pub(crate) async fn write(&self, file: File<'_>, content: &[u8]) -> Result<(), Error> {
        match self {
            Self::WebDav(server) => server.write(file, content.to_vec()).await,
            Self::Folder(folder) => folder.write(file, content.to_vec()).await,
        }
    }

    /// A server may answer with success and keep the old file, or a part of the new one.
    pub(crate) async fn read_back(&self, file: File<'_>, content: &[u8]) -> Result<Upload, Error> {
        if self.read(file).await?.as_deref() == Some(content) {
            return Ok(Upload::Stored);
        }
        pause(SECOND_LOOK).await;
        Ok(match self.read(file).await? {
            Some(there) if there == content => Upload::Stored,
            there => Upload::Differs(there),
        })
    }

    /// When the phone's file or a machine's last changed, in Unix seconds.
    pub(crate) async fn modified(&self) -> Result<Option<u64>, Error> {
        let machines = self.machines().await?.unwrap_or_default();
        let phone = match self {
            Self::WebDav(server) => server.modified(File::Phone).await?,
            Self::Folder(folder) => folder.modified(File::Phone).await?,
        };
        Ok(machines.iter().filter_map(|file| file.modified).chain(phone).max())
    }

    /// How many copies the program that carries a folder has made of our files, in conflicts.
    pub(crate) async fn conflict_copies(&self) -> Result<usize, Error> {
        match self {
            Self::WebDav(_) => Ok(0),
            Self::Folder(folder) => folder.conflict_copies().await,
        }
    }

    /// How many a server has had from us so far.
    pub(crate) fn requests(&self) -> u32 {
        match self {
            Self::WebDav(server) => server.client.requests(),
            Self::Folder(_) => 0,
        }
    }

    /// Seconds by which the server's clock was ahead at its last answer.
    pub(crate) fn clock_skew(&self) -> Option<i64> {
        match self {
            Self::WebDav(server) => server.client.clock_skew(),
            Self::Folder(_) => None,
        }
    }
}

/// Where the files are, for the user. It holds no credential.
pub(crate) fn address(settings: &Settings) -> String {
    match settings {
        Settings::Folder { path } => path.clone(),
        Settings::WebDav { url, path, .. } => {
            webdav::folder_url(url, path).map(String::from).unwrap_or_default()
        }
    }
}

/// For how long to wait, if the failure may pass that soon. Another machine's upload of the same
/// file causes a 423, or cuts a transfer off.
pub(crate) fn brief_pause(error: &Error) -> Option<Duration> {
    let asked = match error {
        Error::Sync(SyncError::Busy { retry_in }) => retry_in.unwrap_or_default(),
        Error::Sync(SyncError::CutOff) => Duration::ZERO,
        _ => return None,
    };
    (asked <= LONGEST_PAUSE).then_some(asked)
}

/// Waits for `least` and up to half a second more, so that machines that met do not meet again.
pub(crate) async fn pause(least: Duration) {
    let [spread] = crypto::random().unwrap_or_default();
    tokio::time::sleep(least + Duration::from_millis(2 * u64::from(spread))).await;
}

/// This passes over the temporary files and conflict copies of other programs.
fn is_machine_name(name: &str) -> bool {
    name.len() == 32 && name.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

pub(crate) fn bad_setting(reason: &str) -> SyncError {
    SyncError::BadSetting { reason: reason.to_owned() }
}

fn file_too_large() -> SyncError {
    SyncError::TooLarge { what: format!("a file of more than {} MiB", MAX_FILE_BYTES >> 20) }
}

fn unix_seconds(time: std::time::SystemTime) -> Option<u64> {
    time.duration_since(std::time::UNIX_EPOCH).ok().map(|since| since.as_secs())
}

fn http_date(text: &str) -> Option<u64> {
    unix_seconds(httpdate::parse_http_date(text.trim()).ok()?)
}
