//! Where the vault, the settings and the endpoint are.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;
#[cfg(unix)]
mod unix;

use std::{
    env, io,
    path::{Path, PathBuf},
};

use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};

/// The places that belong to one vault. Every program gets them from [`Paths::from_env`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paths {
    /// The folder with the vault and the daemon's state.
    pub data: PathBuf,
    /// `config.toml`.
    pub config: PathBuf,
    /// Where the daemon listens. It depends on `data` alone, so that a client started by cron,
    /// SSH or a browser finds the same daemon as the desktop does.
    pub endpoint: PathBuf,
    /// Whether `FLAUTH_HOME` chose these places.
    pub from_flauth_home: bool,
}

/// Why a folder cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PathError {
    /// There is no telling where the user's files are.
    #[error("cannot find your home folder. Set HOME or FLAUTH_HOME")]
    NoHome,
    /// Someone else could read or replace what is in the folder.
    #[error("{} is not a folder that you own, and may hold a vault, so keep it. Under sudo, run the \
         command without. If it is yours from a backup, make yourself the owner of it and its \
         files. Or set FLAUTH_HOME to another", .0.display())]
    NotOwned(PathBuf),
    /// The system refused.
    #[error("cannot use the folder {}: {cause}. Mend that, or set FLAUTH_HOME to another", path.display())]
    Io {
        /// The folder.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
}

impl Paths {
    /// The places under `FLAUTH_HOME`, or else the platform's usual ones.
    pub fn from_env() -> Result<Self, PathError> {
        if let Some(home) = env::var_os("FLAUTH_HOME").filter(|home| !home.is_empty()) {
            return Self::in_folder(Path::new(&home));
        }
        let (data, config) = os::usual_folders().ok_or(PathError::NoHome)?;
        Ok(Self {
            config: config.join("config.toml"),
            from_flauth_home: false,
            ..Self::in_folder(&data)?
        })
    }

    /// The places when `FLAUTH_HOME` is `folder`.
    pub fn in_folder(folder: &Path) -> Result<Self, PathError> {
        let absolute = std::path::absolute(folder)
            .map_err(|cause| PathError::Io { path: folder.to_owned(), cause })?;
        let data = real_path(&absolute);
        Ok(Self {
            config: data.join("config.toml"),
            endpoint: os::endpoint(&data),
            data,
            from_flauth_home: true,
        })
    }

    /// Creates the folders of the vault and the endpoint, and closes them to other users.
    pub fn create_private_folders(&self) -> Result<(), PathError> {
        let dead_target = |path: &Path| path.read_link().ok().filter(|_| !path.exists());
        if let Some(target) = self.data.ancestors().find_map(dead_target) {
            let cause = format!("a link leads to {}, whose drive may be away", target.display());
            let cause = io::Error::new(io::ErrorKind::NotFound, cause);
            return Err(PathError::Io { path: self.data.clone(), cause });
        }
        os::create_private_folders(&self.data, &self.endpoint)
    }
}

/// Resolves links as far as the path exists, so that every spelling gives one endpoint.
fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => real_path(parent).join(name),
        _ => path.to_owned(),
    })
}

/// Stands for a folder in the name of an endpoint.
fn short_digest(folder: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(folder)[..12])
}
