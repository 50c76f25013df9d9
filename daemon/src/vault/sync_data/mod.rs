//! What sync keeps inside the vault. An earlier release passes over the fields that it lacks.

pub(crate) mod keys;
pub(crate) mod marks;
pub(crate) mod record;
pub(crate) mod replica;
pub(crate) mod retired;
mod salts;

use std::collections::BTreeSet;

use flauth_common::{
    Error,
    sync::{Phone, Proxies, Remote, SyncError},
};
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

use self::marks::Marks;
pub(crate) use self::{keys::Keys, salts::Salts};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    /// `None` while sync is off or stopped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) link: Option<Box<Link>>,
    /// The link that a rekey stopped. Here, an earlier release takes sync for off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stopped: Option<Box<Link>>,
    /// Kept while sync is off too, or the next setup could undo what was edited meanwhile.
    #[serde(default)]
    pub(crate) marks: Marks,
    /// Kept while sync is off too, as that is one way to change the password.
    #[serde(default, skip_serializing_if = "Salts::is_empty")]
    pub(crate) salts: Salts,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Link {
    pub(crate) remote: Remote,
    pub(crate) keys: Keys,
    pub(crate) phone: Option<Phone>,
    /// Counts the changes that other machines must hear of.
    pub(crate) edits: u64,
    /// As the shell that ran setup had them. `None` leaves it to the daemon's environment.
    #[serde(default = "no_proxies")]
    pub(crate) proxies: Option<Proxies>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) handover: Option<Handover>,
    /// They open the phone's file until it is under the present password. None is written under.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) former_phone_passwords: Vec<SecretText>,
}

/// The first release used none, and its links must not start to because of a daemon's environment.
fn no_proxies() -> Option<Proxies> {
    Some(Proxies::default())
}

/// Machine files that have yet to come under a new password. It is saved before the first is
/// touched, so the next sync finishes what a lock or a crash cuts short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Handover {
    /// This machine changes the password. Once its own file does not open, another machine stops
    /// uploading, whatever its release.
    EveryFile {
        former: Keys,
        /// The files that are ours to overwrite, saved with the merge that took them in. If one
        /// is damaged, our upload was cut short.
        #[serde(default)]
        taken: BTreeSet<String>,
    },
    /// The password was changed elsewhere, and this machine's file was left behind.
    OwnFile { former: Option<Keys> },
}

impl Handover {
    /// For a machine that leaves `former` behind, perhaps before a `pending` change is through.
    pub(crate) fn every_file(mut former: Keys, pending: Option<Self>) -> Self {
        let Some(Self::EveryFile { former: earlier, taken }) = pending else {
            return Self::EveryFile { former, taken: BTreeSet::new() };
        };
        former.open_also(earlier);
        Self::EveryFile { former, taken }
    }

    pub(crate) fn taken(&mut self) -> Option<&mut BTreeSet<String>> {
        match self {
            Self::EveryFile { taken, .. } => Some(taken),
            Self::OwnFile { .. } => None,
        }
    }

    /// The keys that may open a file besides the present ones.
    pub(crate) fn former_keys(&mut self, is_own: bool) -> Option<&mut Keys> {
        match self {
            Self::EveryFile { former, .. } => Some(former),
            Self::OwnFile { former } => former.as_mut().filter(|_| is_own),
        }
    }
}

impl Stored {
    /// Stops sync until it is set up again, and says whether it ran.
    pub(crate) fn stop(&mut self) -> bool {
        let Some(link) = self.link.take() else { return false };
        self.stopped = Some(link);
        true
    }

    pub(crate) fn running(&self) -> Result<&Link, SyncError> {
        let why_not =
            if self.stopped.is_some() { SyncError::StoppedByRekey } else { SyncError::NotSetUp };
        self.link.as_deref().ok_or(why_not)
    }

    /// The link, even if it is stopped.
    pub(crate) fn settings(&self) -> Option<&Link> {
        self.link.as_deref().or(self.stopped.as_deref())
    }

    /// Forgets the remote and the passwords.
    pub(crate) fn turn_off(&mut self) -> Result<(), Error> {
        let link = self.link.take().or(self.stopped.take()).ok_or(SyncError::NotSetUp)?;
        self.salts.leave(&link.keys)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_of_the_first_release_uses_no_proxy_whatever_the_environment() {
        let stored = serde_json::json!({
            "remote": Remote::Folder { path: "/sync".into() },
            "keys": {"password": "pw", "derived": []}, "phone": null, "edits": 1,
        });
        let link: Link = serde_json::from_str(&stored.to_string()).unwrap();
        assert_eq!(link.proxies, Some(Proxies::default()));
    }
}
