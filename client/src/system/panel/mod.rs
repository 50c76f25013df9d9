//! An icon on the panel, with its menu and notifications. Their text is literal: escaping it is
//! each system's job. Errors are reasons to show the user.

mod icon;
#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos/mod.rs")]
mod os;

use flauth_common::AccountId;
pub(crate) use icon::Icon;
#[cfg(target_os = "linux")]
pub use os::notices;
pub(crate) use os::{Panel, check, run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Copy(AccountId),
    Unlock,
    Lock,
    OpenWindow,
    Quit,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Button(String, Action),
    /// A line that cannot be clicked.
    Text(String),
    Submenu(String, Vec<Item>),
    Separator,
}

/// A desktop notification. Only its headline and buttons may name an account.
pub(crate) struct Notice {
    pub(crate) headline: String,
    pub(crate) detail: String,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only Linux shows them"))]
    pub(crate) buttons: Vec<(String, Action)>,
}

impl Notice {
    pub(crate) fn plain(headline: &str, detail: &str) -> Self {
        Self { headline: headline.to_owned(), detail: detail.to_owned(), buttons: Vec::new() }
    }
}

#[derive(PartialEq)]
pub(crate) struct Menu {
    pub(crate) icon: Icon,
    pub(crate) tooltip: String,
    pub(crate) items: Vec<Item>,
}
