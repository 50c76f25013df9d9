//! What the daemon takes from `config.toml`.

use std::{path::Path, time::Duration};

use flauth_common::{Warning, settings::Settings};

use super::Policy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    pub(crate) policy: Policy,
    /// Zero means never.
    pub(crate) clear_clipboard_after: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Settings::default().into()
    }
}

impl From<Settings> for Config {
    fn from(settings: Settings) -> Self {
        Self { clear_clipboard_after: settings.clear_clipboard_after, policy: settings.into() }
    }
}

impl Config {
    /// A missing file gives the defaults.
    pub(crate) fn load(path: &Path) -> Result<Self, Warning> {
        Settings::load(path)
            .map(Self::from)
            .map_err(|cause| Warning::BadSettings { path: path.display().to_string(), cause })
    }
}
